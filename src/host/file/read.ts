// A host file's text to its entries.
import { dirname, resolve } from 'node:path';
import { loadYaml } from '../../formats/on-demand.ts';
import type { Spot } from '../../formats/schema-file/read/spot.ts';
import { listWords } from '../../model/describe.ts';
import { quote } from '../../model/issue.ts';
import { nameProblem } from '../../model/version.ts';
import { readTextFile } from '../../node/files.ts';
import { holdsModules, statOf } from '../../node/module-files.ts';
import { isRecord } from '../../values/objects.ts';
import type { Entry } from './entry.ts';
import type { Kind } from '../kind.ts';
import { from } from '../kinds/from.ts';
import { KINDS } from '../kinds/index.ts';
import {
  count,
  described,
  flag,
  listOf,
  path,
  refuse,
  refuseKey,
  struct,
  type Field,
  type Fields,
} from './fields.ts';
import { QuietSource } from './quiet-source.ts';
import { Variables } from './variables.ts';

export interface HostFile {
  readonly entries: readonly Entry[];
  /** Where its contracts come from. */
  readonly contracts: readonly { readonly from: string; readonly spot: Spot }[];
  readonly strict: boolean;
  readonly startTimeoutMs?: number;
}

const START_TIMEOUT = described('How long loading and starting may take. Default 30,000.', count());

/** The keys that any entry may have. */
const COMMON = {
  as: described("Another name for the entry's one plugin.", path),
  optional: described('True: its failure is reported, but fails no strict host and no command.', flag),
  startTimeoutMs: START_TIMEOUT,
} satisfies Fields;

const shapeOf = (kind: Kind): ReturnType<typeof struct<typeof COMMON>> =>
  struct({ ...kind.fields, ...COMMON }, [kind.key]);

function kindOf(spot: Spot): Kind | undefined {
  const names = KINDS.map(({ key }) => key);
  const choice = listWords(names.map(quote), 'or');
  if (!isRecord(spot.value)) return void refuse(spot, `a mapping with ${choice}`);
  const keys = Object.keys(spot.value);
  const [kind, other] = keys.flatMap((key) => KINDS.filter((one) => one.key === key));
  if (kind && other)
    return void spot.at(other.key).reportKey(`the entry has "${kind.key}": start another with "- "`);
  if (kind) return kind;
  const isKnown = (key: string): boolean => key in COMMON || KINDS.some(({ fields }) => key in fields);
  const unknown = keys.filter((key) => !isKnown(key));
  for (const key of unknown) refuseKey(spot, key, names);
  return unknown.length > 0 ? undefined : void spot.report(`an entry needs ${choice}`);
}

function readEntry(spot: Spot): Omit<Entry, 'folder'>[] {
  const kind = kindOf(spot);
  if (!kind) return [];
  const variables = new Variables();
  const { as, optional = false, startTimeoutMs, ...settings } = shapeOf(kind).read(spot, variables);
  const problem = as !== undefined && variables.unset.length === 0 && nameProblem(as);
  if (problem) spot.at('as').report(problem);
  kind.check?.(spot);
  return [{ kind, settings, as, optional, startTimeoutMs, spot, variables }];
}

const plugins: Field<Omit<Entry, 'folder'>[]> = {
  schema: { type: ['array', 'null'], items: { oneOf: KINDS.map((kind) => shapeOf(kind).schema) } },
  read(spot) {
    if (Array.isArray(spot.value)) return spot.items.flatMap(readEntry);
    // With every entry commented out, nothing is left.
    if (spot.value !== null) refuse(spot, 'a list of entries, each starting with "- "');
    return [];
  },
};

const contract: Field<HostFile['contracts'][number]> = {
  schema: path.schema,
  read: (spot, variables) => ({ from: path.read(spot, variables), spot }),
};

export const HOST_FILE = struct(
  {
    $schema: described('For editors.', path),
    contracts: described(
      'Modules, folders, packages or schema files with the contracts that plugins must fit.',
      listOf(contract),
    ),
    plugins: described('Where the plugins come from.', plugins),
    strict: described('True: the host does not start if an entry that is not optional fails.', flag),
    startTimeoutMs: START_TIMEOUT,
  },
  ['plugins'],
);

export const isHostFile = (file: string): boolean =>
  !holdsModules(file) && (/\.(?:ya?ml|json)$/i.test(file) || statOf(file) !== undefined);

/** Throws `INVALID_SCHEMA` with all that is wrong. A module or a folder stands for a file that names it alone. */
export function readHostFile(file: string, name = file): HostFile {
  const variables = new Variables();
  if (!isHostFile(file)) {
    const entry = { kind: from, settings: { from: resolve(file) }, optional: false, folder: '/', variables };
    return { entries: [entry], contracts: [], strict: false };
  }
  const source = new QuietSource(`Invalid host file ${name}`, name);
  const root = loadYaml().readYaml(readTextFile(file), source, false);
  const {
    plugins: entries = [],
    contracts = [],
    strict = false,
    startTimeoutMs,
  } = HOST_FILE.read(root, variables);
  for (const { name, spot } of variables.unset) spot.report(`${name} is not set`);
  source.throwIfInvalid();
  const folder = dirname(resolve(file));
  return { entries: entries.map((entry) => ({ ...entry, folder })), contracts, strict, startTimeoutMs };
}
