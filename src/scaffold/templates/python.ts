// A program on Python's standard library, around the guest.py of the examples.
import { toJsonSchema } from '../../formats/json-schema/index.ts';
import type { JsonSchema } from '../../formats/json-schema/write/keywords.ts';
import { readTextFile } from '../../node/files.ts';
import { ownPath } from '../../node/own-package.ts';
import { mapSchemas } from '../../remote/json-schemas.ts';
import type { Blueprint, Template } from '../template.ts';

const WIDTH = 100;

/** JSON data as a Python literal. JSON's strings and numbers are Python's too. */
function literal(value: unknown, indent = '    '): string {
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  if (typeof value !== 'object') return JSON.stringify(value);
  if (value === null) return 'None';
  const inner = `${indent}    `;
  const [open, close, members] = Array.isArray(value)
    ? ['[', ']', value.map((item) => literal(item, inner))]
    : ['{', '}', Object.entries(value).map(([key, member]) => `${literal(key)}: ${literal(member, inner)}`)];
  const flat = open + members.join(', ') + close;
  if (flat.length + inner.length <= WIDTH && !flat.includes('\n')) return flat;
  return `${open}\n${members.map((member) => `${inner}${member},\n`).join('')}${indent}${close}`;
}

const objectOf = (properties: object, required?: string[]): object => ({
  type: 'object',
  properties,
  ...(required && { required }),
});

const BASE64 = '^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$';
const DECIMAL = /^\^\(0\|(?:-\?)?\[1-9]\[0-9]\*\)\$$/;

/** JSON Schema says less than some types do, and an output must promise no less than its contract. */
function narrowed(schema: JsonSchema): JsonSchema {
  const { type, anyOf, contentEncoding, ...rest } = schema;
  // A 64-bit integer may be text only where it is large, which no pattern of ours says.
  const [number, text] = Array.isArray(anyOf) && anyOf.length === 2 ? (anyOf as JsonSchema[]) : [];
  if (number && typeof text?.pattern === 'string' && DECIMAL.test(text.pattern))
    return { ...rest, ...number };
  if (contentEncoding === 'base64') return { pattern: BASE64, ...schema };
  const most = Number.MAX_SAFE_INTEGER;
  return type === 'integer' ? { minimum: -most, maximum: most, ...schema } : schema;
}

interface Draft {
  readonly meta: object;
  readonly body: string;
  /** Missing where none could be made up. */
  readonly input: unknown;
  readonly test: string | undefined;
}

const PLAIN: Draft = {
  meta: {
    description: 'Greets someone',
    input: objectOf({ name: { type: 'string', minLength: 1 } }, ['name']),
    output: objectOf({ message: { type: 'string' } }, ['message']),
    config: objectOf({ greeting: { type: 'string', default: 'Hello' } }),
  },
  body: 'return {"message": context.config["greeting"] + ", " + input["name"] + "!"}',
  input: { name: 'Ada' },
  test: `answer = run({"name": "Ada"}, Context(None, {"greeting": "Welcome"}, {}))
        self.assertEqual(answer, {"message": "Welcome, Ada!"})`,
};

function draftOf({ implements: implemented }: Blueprint): Draft {
  if (!implemented) return PLAIN;
  const { contract, input, output } = implemented;
  const schemaOf = (side: 'input' | 'output'): object => {
    const { $schema, ...schema } = toJsonSchema(contract[side], {
      direction: side === 'input' ? 'fromMap' : 'toMap',
    });
    return side === 'output' ? mapSchemas(schema, narrowed) : schema;
  };
  // A step of a pipe starts as one that changes nothing.
  const isPipe = contract.input === contract.output;
  const answer = isPipe ? 'input' : output === undefined ? undefined : literal(output);
  const give = contract.stream ? 'yield' : 'return';
  const expected = literal(contract.stream ? [isPipe ? input : output] : isPipe ? input : output, '        ');
  const call = `run(${literal(input, '        ')}, Context(None, {}, {}))`;
  return {
    meta: {
      implements: `${contract.name}@^${contract.version}`,
      input: schemaOf('input'),
      output: schemaOf('output'),
    },
    body: `# Your code goes here.\n    ${answer ? `${give} ${answer}` : `raise NotImplementedError\n    ${give}`}`,
    input,
    test:
      answer && input !== undefined
        ? `answer = ${contract.stream ? `list(${call})` : call}\n        self.assertEqual(answer, ${expected})`
        : undefined,
  };
}

const source = (name: string, { meta, body }: Draft): string => `from guest import plugin, serve


@plugin(
${Object.entries({ name, version: '0.1.0', ...meta })
  .map(([key, value]) => `    ${key}=${literal(value)},`)
  .join('\n')}
)
def run(input, context):
    ${body}


if __name__ == "__main__":
    serve()
`;

const test = (draft: Draft): string => `import unittest

from guest import Context
from main import run


class PluginTest(unittest.TestCase):
    def test_answers(self):
        ${draft.test ?? 'self.skipTest("write an input, and the answer that it should get")'}
`;

const readme = (packageName: string): string => `# ${packageName}

A plugin for plugbound. Its code is in \`main.py\`; \`guest.py\` speaks to the host. It needs Python 3.8 or later.

\`\`\`sh
python3 -m unittest
npx plugbound list plugbound.yaml   # starts it, and reads its types as a host does
\`\`\`

Name it in the host file, by its path from there:

\`\`\`yaml
plugins:
  - command: [python3, ${packageName}/main.py]
\`\`\`
`;

export const python: Template = (blueprint) => {
  const draft = draftOf(blueprint);
  return {
    files: {
      'main.py': source(blueprint.name, draft),
      'guest.py': readTextFile(ownPath('examples/process/guest.py')),
      'test_main.py': test(draft),
      'plugbound.yaml': 'plugins:\n  - command: [python3, main.py]\n',
      '.gitignore': '__pycache__\n',
      'README.md': readme(blueprint.packageName.replace(/^@.*\//, '')),
    },
    commands: ['python3 -m unittest', 'npx plugbound list plugbound.yaml'],
    warnings: draft.test
      ? []
      : ['No example could be generated for the contract, so the test is skipped until you write one'],
  };
};
