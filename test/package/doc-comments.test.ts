// The examples in the doc comments of the built package, as an editor shows them.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { ROOT, scratch } from '../support/cli.ts';

const OPTIONS = {
  module: ts.ModuleKind.NodeNext,
  target: ts.ScriptTarget.ESNext,
  types: ['node'],
  typeRoots: [join(ROOT, 'node_modules/@types')],
  strict: true,
  skipLibCheck: true,
  noEmit: true,
};

/** Methods whose name and signature say it all. */
const PLAIN = ['has', 'get', 'list', 'once', 'off', 'toJSON'];

/** What the examples mean by `mail` and `tax`. */
const PLUGINS = `
  import { z } from 'zod';
  const mail = definePlugin({ name: 'mail', input: 'any', output: 'any', config: z.object({ apiKey: z.string() }) }, () => null);
  const tax = definePlugin({ name: 'tax', input: 'int', output: 'int' }, (net) => net);`;

/** Only generated code calls the runtime. */
const entries = Object.entries(JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).exports)
  .filter(([name, file]) => file.endsWith('.js') && name !== './runtime')
  .map(([, file]) => join(ROOT, file));
const declarationsOf = (entry) => entry.replace(/\.js$/, '.d.ts');
const program = ts.createProgram(entries.map(declarationsOf), OPTIONS);
const checker = program.getTypeChecker();

const examplesOf = (symbol) =>
  symbol
    .getJsDocTags(checker)
    .filter(({ name }) => name === 'example')
    .map(({ text }) => ts.displayPartsToString(text).replace(/^```.*$/gm, ''));

const exported = entries.flatMap((entry) =>
  checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(declarationsOf(entry))))
    .map((symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol))
    .filter((symbol) => symbol.flags & ts.SymbolFlags.Value)
    .map((symbol) => ({ entry, symbol })),
);

const methodsOf = ({ members, exports }) =>
  [...(members?.values() ?? []), ...(exports?.values() ?? [])].filter(
    ({ flags, name }) => flags & ts.SymbolFlags.Method && /^[a-z]/.test(name) && !PLAIN.includes(name),
  );

const documented = [...new Set(exported.flatMap(({ symbol }) => [symbol, ...methodsOf(symbol)]))];

it('shows each exported function, class and method in an example', () => {
  expect(documented.map(({ name }) => name)).toEqual(expect.arrayContaining(['serveHttp', 'register', 'of']));
  const lacking = documented.filter((one) => !examplesOf(one).some((code) => code.includes(one.name)));
  expect(lacking.map(({ name }) => name)).toEqual([]);
});

it('has examples that fit the types', () => {
  const folder = scratch();
  // Of two entries that export a name, the first is the root.
  const homes = new Map(exported.toReversed().map(({ entry, symbol }) => [symbol.name, entry]));
  const imports = [...homes].map(([name, entry]) => `import { ${name} } from ${JSON.stringify(entry)};`);
  const files = documented.flatMap((symbol, index) =>
    examplesOf(symbol).map((code, nth) => {
      const file = join(folder, `${symbol.name}-${index}-${nth}.mts`);
      const registry = code.includes('const registry') ? '' : 'declare const registry: PluginRegistry;';
      writeFileSync(file, [...imports, registry, PLUGINS, code].join('\n'));
      return file;
    }),
  );
  const examples = ts.createProgram(files, OPTIONS, undefined, program);
  // An example may use names that it does not define, and what comes of those has no type.
  const UNDEFINED_NAME = [2304, 2552, 2591, 7006, 7031, 18004];
  const problems = files.flatMap((file) =>
    [
      ...examples.getSyntacticDiagnostics(examples.getSourceFile(file)),
      ...examples.getSemanticDiagnostics(examples.getSourceFile(file)),
    ]
      .filter(({ code }) => !UNDEFINED_NAME.includes(code))
      .map(
        ({ code, messageText }) => `${file}: ${code} ${ts.flattenDiagnosticMessageText(messageText, '\n')}`,
      ),
  );
  expect(problems).toEqual([]);
});
