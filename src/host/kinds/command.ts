// `command`: a program in any language that speaks the guest protocol.
import { resolve } from 'node:path';
import { PluginError } from '../../model/error.ts';
import { stampOf } from '../../node/import-hooks.ts';
import { statOf } from '../../node/module-files.ts';
import { anyText, described, listOf, path } from '../file/fields.ts';
import type { Kind, Part } from '../kind.ts';
import { CONFIG_KEYS, refuseBothConfigs } from './configs.ts';
import { loadGuest, optionsOf, PROCESS_KEYS } from './isolation.ts';

const FIELDS = {
  command: described('A program and its arguments, as a list. No shell reads them.', listOf(anyText)),
  ...CONFIG_KEYS,
  ...PROCESS_KEYS,
  watch: described(
    'Files whose change starts it again, besides the scripts that the command names.',
    listOf(path),
  ),
};

/** A program may write to a file that it is given, such as a database, and must not be restarted for that. */
const SCRIPT = /\.(?:py|rb|php|pl|lua|r|jl|exs|go|java|jar|dll|wasm|[cm]?[jt]s|(?:ba|z)?sh|ps1)$/i;

export const command: Kind<typeof FIELDS> = {
  key: 'command',
  fields: FIELDS,

  check(entry) {
    refuseBothConfigs(entry);
    const spot = entry.at('command');
    if (!spot.items[0]?.text) spot.report('name a program, as in [python3, geo.py]');
  },

  parts({ command: words = [], watch = [], config, configs, ...options }, folder, entry) {
    const [program = '', ...args] = words;
    const cwd = resolve(folder, options.cwd ?? '.');
    // As it is written, since a variable may hold a secret.
    const source =
      entry
        ?.at('command')
        .items.map(({ text }) => text.replace(/(\$\{\w+):-[^}]*/g, '$1'))
        .join(' ') ?? '';
    const load: Part['load'] = async (context) => {
      if (args.length === 0 && /\s/.test(program) && !statOf(resolve(cwd, program)))
        throw new PluginError(
          'NOT_FOUND',
          'No shell reads a command: write its words as a list, as in [python3, geo.py]',
        );
      const scripts = [
        ...(/[\\/]/.test(program) ? [program] : []),
        ...args.filter((word) => SCRIPT.test(word)),
      ];
      const files = [
        ...scripts.map((name) => resolve(cwd, name)),
        ...watch.map((name) => resolve(folder, name)),
      ];
      context.dependOn(new Map(files.map((file) => [file, stampOf(file)])));
      const { planProcess } = await import('../../isolation/process/register.ts');
      const all = { ...options, ...optionsOf(context), cwd };
      return loadGuest(planProcess({ command: program, args }, all, undefined, source), context);
    };
    return [{ id: JSON.stringify([words, watch, options]), source, load }];
  },
};
