// Finds and reads the types that are tagged `@schemagen` or `@schema`, or that the caller chose.
import { ANY } from '../../../model/common.ts';
import { reachable } from '../../../model/graph.ts';
import { quote } from '../../../model/issue.ts';
import { didYouMean } from '../../../model/suggest.ts';
import type { RefType } from '../../../model/types.ts';
import { normalizeVersion } from '../../../model/version.ts';
import { declaredName } from './compiler.ts';
import {
  commentsBefore,
  docsOf,
  docsOfSymbol,
  findTag,
  isDocComment,
  isMeantForTags,
  parseComment,
  valueOf,
  type Tag,
} from './docs.ts';
import { causeFrom, withRemedy } from './faults.ts';
import { planMixtures } from './mixtures.ts';
import { findExport, targetExports, type Export } from './exports.ts';
import { positionOf, shownPath, type SourcePosition } from './problems.ts';
import type { SourceProject } from './project.ts';
import type { TypeReader } from './reader.ts';
import { standsAlone } from './spelling.ts';
import { SCHEMA_TAGS, slipHint } from './tag-names.ts';
import { complainer } from './tags.ts';
import { ts } from './typescript.js';

export interface TaggedType {
  /** `@schema` binds to a schema that exists. */
  readonly binds: boolean;
  /** The schema's name. */
  readonly name: string;
  /** The word after a bound name: `input`, `output` or one of the schema's named types. */
  readonly part: string | undefined;
  readonly version: string;
  readonly type: RefType;
  readonly sourceFile: string;
  readonly place: SourcePosition;
  readonly exported: Export | undefined;
}

/** The exported types to read without a tag. */
export interface Choice {
  readonly all?: boolean | undefined;
  readonly types?: readonly string[] | undefined;
  /** Whether it is an error that one of `all` cannot cross. */
  readonly strict?: boolean | undefined;
}

type TypeDeclaration =
  ts.InterfaceDeclaration | ts.TypeAliasDeclaration | ts.ClassDeclaration | ts.EnumDeclaration;

const isTypeDeclaration = (node: ts.Node): node is TypeDeclaration =>
  ts.isInterfaceDeclaration(node) ||
  ts.isTypeAliasDeclaration(node) ||
  ts.isClassDeclaration(node) ||
  ts.isEnumDeclaration(node);

const MENTION = /@schema(?:gen)?(?![\w/-])/g;

/** A name becomes a file's name. */
const NAME = /^[\p{L}\p{N}_$][\p{L}\p{N}_$.-]{0,127}$/u;

function declarationsIn(node: ts.Node): TypeDeclaration[] {
  if (isTypeDeclaration(node)) return [node];
  if (ts.isModuleDeclaration(node)) return node.body ? declarationsIn(node.body) : [];
  return ts.isSourceFile(node) || ts.isModuleBlock(node) ? node.statements.flatMap(declarationsIn) : [];
}

/** Reports the tags that would otherwise do nothing. */
function reportStrays({ problems }: SourceProject, file: ts.SourceFile, used: ReadonlySet<number>): void {
  const complain = complainer(problems, []);
  for (const { index } of file.text.matchAll(MENTION)) {
    if (used.has(index)) continue;
    let node: ts.Node | undefined = file;
    while (node && (node === file || node.getStart() <= index))
      node = node.forEachChild((child) => (child.end > index ? child : undefined));
    const comment = node && commentsBefore(node).findLast(({ position }) => position < index);
    if (!comment || !isMeantForTags(comment)) continue;
    const tag = parseComment(comment, file).tags.find(({ position }) => position === index);
    const place = 'must stand before an interface, a type alias, a class or an enum, outside any function';
    if (tag) complain(tag, isDocComment(comment) ? place : 'counts only in a /** doc comment */');
  }
}

function readTagged(
  project: SourceProject,
  reader: TypeReader,
  node: TypeDeclaration,
  tag: Tag,
): TaggedType | [] {
  const symbol = node.name && project.checker.getSymbolAtLocation(node.name);
  const [name = symbol ? declaredName(symbol) : '', ...more] = valueOf(tag).split(/\s+/).filter(Boolean);
  const binds = tag.name === 'schema';
  const refuse = (message: string): [] => (complainer(project.problems, [])(tag, message), []);
  if (!symbol) return refuse('needs a class with a name');
  if (!NAME.test(name))
    return refuse(`takes a name of letters, digits, "_", "-" and ".", not ${quote(name)}`);
  if (more.length > (binds ? 1 : 0)) return refuse(`takes one name; put the description before the tag`);
  if (!standsAlone(symbol)) {
    return refuse(
      `cannot stand on a generic type without defaults; tag an alias such as type Example = ${declaredName(symbol)}<string>`,
    );
  }
  const version = findTag(docsOf(node), 'version');
  return {
    binds,
    name,
    part: more[0],
    version: (version && normalizeVersion(valueOf(version))) ?? '0.0.0',
    type: reader.named(symbol, { node, path: [], within: [] }),
    sourceFile: node.getSourceFile().fileName,
    place: positionOf(node),
    exported: findExport(project, symbol),
  };
}

function findTagged(project: SourceProject, reader: TypeReader): TaggedType[] {
  const complain = complainer(project.problems, []);
  for (const path of project.excluded) {
    if (ts.sys.readFile(path)?.match(MENTION)) {
      project.problems.warn(
        { file: shownPath(path) },
        [],
        `passed over, since ${shownPath(project.configFile ?? '')} leaves it out`,
      );
    }
  }
  return project.files.flatMap((file) => {
    if (!/@s/i.test(file.text)) return [];
    const used = new Set<number>();
    const found = declarationsIn(file).flatMap((node) => {
      const { tags } = docsOf(node);
      const [tag, second] = tags.filter(({ name }) => SCHEMA_TAGS.includes(name));
      for (const { position } of tags) used.add(position);
      for (const slip of tag ? [] : tags.filter(({ name }) => slipHint(name, SCHEMA_TAGS))) {
        complain(slip, `is not a known tag${slipHint(slip.name, SCHEMA_TAGS)}`);
      }
      if (second) complain(second, `follows @${tag?.name}; a type has one schema`);
      return tag ? readTagged(project, reader, node, tag) : [];
    });
    if (file.text.match(MENTION)) reader.names.file(file);
    reportStrays(project, file, used);
    return found;
  });
}

/** `isAsked` tells those that were named from those that only `all` brings. */
function findChosen(
  project: SourceProject,
  reader: TypeReader,
  { all, types = [], strict }: Choice,
): (TaggedType & { readonly isAsked: boolean })[] {
  const { problems } = project;
  const exported = [...(all || types.length > 0 ? targetExports(project) : [])].flatMap(
    ([symbol, source]) => {
      const node = symbol.declarations?.find(isTypeDeclaration);
      const name = [source.name === 'default' ? declaredName(symbol) : source.name, ...source.members].join(
        '.',
      );
      return node ? { symbol, source, node, name } : [];
    },
  );
  const names = exported.map(({ name }) => name);
  for (const name of types.filter((each) => !names.includes(each)))
    problems.error({}, [], `no type ${quote(name)} is exported${didYouMean(name, names)}`);

  return exported.flatMap(({ symbol, source, node, name }) => {
    const [isAsked, place] = [types.includes(name), positionOf(node)];
    if (!isAsked && (!all || findTag(docsOfSymbol(symbol), 'omit'))) return [];
    if (!standsAlone(symbol) || !NAME.test(name)) {
      const cause = NAME.test(name) ? 'a type parameter has no default' : 'its name cannot name a file';
      problems[isAsked || strict ? 'error' : 'warn'](place, [name], `is not extracted: ${cause}`);
      return [];
    }
    const type = reader.named(symbol, { node, path: [], within: [] });
    const facts = { binds: false, part: undefined, version: '0.0.0', sourceFile: source.from.fileName };
    return { ...facts, name, type, place, exported: source, isAsked };
  });
}

/** An installed package cannot be tagged, so there all is the default. */
export function readTaggedTypes(
  project: SourceProject,
  reader: TypeReader,
  choice: Choice = {},
): TaggedType[] {
  const tagged = findTagged(project, reader).map((each) => ({ ...each, isAsked: true }));
  const all = choice.all ?? (project.installed && tagged.length === 0 && !choice.types?.length);
  const chosen = findChosen(project, reader, { ...choice, all });
  const found = [...tagged, ...chosen.filter(({ type }) => !tagged.some((each) => each.type === type))];
  // The schema of a bound type says what a caller sends, so its getters stay as they are written.
  const faults = reader.finish(
    found.map(({ type, binds }) => (binds ? { input: ANY, output: type } : { input: type })),
  );
  const sound = found.filter(({ name, place, isAsked }, index) => {
    const own = faults[index] ?? [];
    const [first] = own;
    if (isAsked || choice.strict)
      for (const fault of own)
        project.problems.error(positionOf(fault.site.node), fault.site.path, withRemedy(fault));
    else if (first) project.problems.warn(place, [name], `is not extracted: ${causeFrom([name], first)}`);
    return !first;
  });
  // A bound type takes what its schema does.
  const bound = reachable(sound.flatMap(({ binds, type }) => (binds ? [type] : [])));
  planMixtures([...reachable(sound.map(({ type }) => type))].filter((type) => !bound.has(type)))?.();
  return sound;
}
