// Any Standard Schema describes a plugin: here Valibot on the way in, and ArkType on the way out.
import { type } from 'arktype';
import { PluginRegistry } from 'plugbound';
import * as v from 'valibot';

const registry = new PluginRegistry();
const slug = registry.register(
  {
    name: 'slug',
    version: '1.0.0',
    input: v.object({ title: v.pipe(v.string(), v.trim(), v.nonEmpty('is empty')) }),
    output: type({ slug: 'string > 0' }),
  },
  ({ title }) => ({ slug: title.toLowerCase().replaceAll(' ', '-') }),
);

console.log(await slug.invoke({ title: ' Typed Plugins ' })); // { slug: 'typed-plugins' }

const refused = await registry.tryInvoke('slug', { title: '  ' });
if (!refused.ok) console.log(refused.error.message);
