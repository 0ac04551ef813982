import { transformSync } from 'esbuild';
import { generateTypeScript } from 'plugbound/codegen';
import * as runtime from 'plugbound/runtime';

/** The exports of the module that is generated for a type: `inFromMap` and `inToMap`. */
export function generated(type) {
  const input = { node: 'ref', name: 'In', resolve: () => type };
  const source = generateTypeScript({ name: 'demo', input, output: { node: 'any' } });
  const module = { exports: {} };
  new Function('module', 'require', transformSync(source, { loader: 'ts', format: 'cjs' }).code)(
    module,
    () => runtime,
  );
  return module.exports;
}
