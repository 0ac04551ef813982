// The checks of a written package. Each reads the files from disk, as the user's tools will.
import { readFileSync } from 'node:fs';
import protobuf from 'protobufjs';
import { formatChange } from '../compatibility/diff.ts';
import { generateProto } from '../formats/proto/index.ts';
import { parseSchema } from '../formats/schema-file/index.ts';
import { messageOf } from '../model/error.ts';
import type { Schema } from '../model/meta.ts';
import type { Installed } from '../formats/typescript/read/installed.ts';
import { shownPath } from '../formats/typescript/read/problems.ts';
import { counted } from '../engine/scalar-rules.ts';
import { differences } from './differences.ts';
import { typeCheck } from './typecheck.ts';
import type { OnboardCheck } from './options.ts';

interface WrittenPackage {
  readonly folder: string;
  readonly proto: string;
  /** The package that it serves, which its own folder may not have yet. */
  readonly installed?: Installed | undefined;
  /** What the source says, by the path of the schema file that should say the same. */
  readonly schemas: ReadonlyMap<string, Schema>;
}

type Finding = Pick<OnboardCheck, 'detail' | 'problems'>;

function attempt(name: OnboardCheck['name'], check: () => Finding): OnboardCheck {
  let finding: Finding;
  try {
    finding = check();
  } catch (error) {
    finding = { detail: 'it could not finish', problems: [messageOf(error)] };
  }
  return { name, passed: finding.problems.length === 0, ...finding };
}

function methodsIn(namespace: protobuf.ReflectionObject): protobuf.Method[] {
  if (namespace instanceof protobuf.Service) return namespace.methodsArray;
  return namespace instanceof protobuf.Namespace ? namespace.nestedArray.flatMap(methodsIn) : [];
}

/** By a compiler that shares no code with the writer. */
function compileProto(path: string): protobuf.Root {
  const root = new protobuf.Root().loadSync(path, { keepCase: true });
  root.resolveAll();
  return root;
}

function checkSchemas({ schemas }: WrittenPackage): Finding {
  const problems = [...schemas].flatMap(([path, source]) => {
    const written = parseSchema(readFileSync(path, 'utf8'), { file: shownPath(path) });
    const changes = (['input', 'output'] as const).flatMap((side) =>
      differences(source[side], written[side]).map((change) =>
        formatChange({ ...change, path: [side, ...change.path] }),
      ),
    );
    if (written.stream !== source.stream) changes.push(written.stream ? 'it streams' : 'it does not stream');
    if (written.name !== source.name) changes.push(`it is named ${written.name}`);
    return changes.map((change) => `${shownPath(path)}: ${change}`);
  });
  return { detail: counted(schemas.size, 'schema'), problems };
}

function checkRpcs({ proto, schemas }: WrittenPackage): Finding {
  const text = readFileSync(proto, 'utf8');
  const rpcs = methodsIn(compileProto(proto)).length;
  const problems =
    rpcs === schemas.size ? [] : [`it has ${counted(rpcs, 'rpc')} for ${counted(schemas.size, 'method')}`];
  // Read back and fitted to the source, a file that lacks nothing comes out as it went in.
  const [lines = [], refitted = []] = [text, generateProto([...schemas.values()], { previous: text })].map(
    (each) => each.split(/\r?\n/),
  );
  const at = refitted.findIndex((line, index) => line !== lines[index]);
  if (at >= 0)
    problems.push(
      `${shownPath(proto)}:${at + 1}: to match the source, this line must be: ${refitted[at]?.trim()}`,
    );
  return { detail: counted(rpcs, 'rpc'), problems };
}

export function checkPackage(written: WrittenPackage): OnboardCheck[] {
  return [
    attempt(
      'proto compiles',
      () => (compileProto(written.proto), { detail: shownPath(written.proto), problems: [] }),
    ),
    attempt('package type-checks', () => {
      const { problems, files, hasMain } = typeCheck(written.folder, written.installed);
      return {
        detail: counted(files, 'file') + (hasMain ? '' : '; not main.ts, which needs @types/node installed'),
        problems,
      };
    }),
    attempt('schemas match the source', () => checkSchemas(written)),
    attempt('proto matches the source', () => checkRpcs(written)),
  ];
}
