// Reads .proto text. It is ours because `generateProto` must read its previous output with no optional package.
import {
  defaultJsonName,
  MAX_FIELD_NUMBER,
  newDeclaration,
  scopeOf,
  type Declaration,
  type ProtoField,
  type ProtoFile,
  type ProtoMethod,
  type ProtoService,
} from '../descriptor.ts';
import { printString } from '../strings.ts';
import { Tokens } from './tokens.ts';

const MAX_NESTING = 64;

interface Option {
  readonly name: string;
  readonly value: string;
  readonly isText: boolean;
}

function skipBlock(tokens: Tokens): void {
  while (!tokens.accept('{')) tokens.take();
  for (let open = 1; open > 0;) {
    const text = tokens.take();
    open += text === '{' ? 1 : text === '}' ? -1 : 0;
  }
}

function readOption(tokens: Tokens): Option {
  let name = '';
  do {
    const isCustom = tokens.accept('(');
    name += (name && '.') + (isCustom ? `(${tokens.dottedName()})` : tokens.name());
    if (isCustom) tokens.expect(')');
  } while (tokens.accept('.'));
  tokens.expect('=');
  if (tokens.atString) return { name, value: tokens.string(), isText: true };
  let value = '';
  if (tokens.next.text === '{') skipBlock(tokens);
  else
    do value += tokens.take();
    while (![';', ',', ']'].includes(tokens.next.text));
  return { name, value, isText: false };
}

/** Runs `member` for each statement between braces, and gives the options among them. */
function readBody(tokens: Tokens, member: (comment: string | undefined) => void): Map<string, string> {
  const options = new Map<string, string>();
  tokens.expect('{');
  while (!tokens.accept('}')) {
    if (tokens.accept('option')) {
      const { name, value } = readOption(tokens);
      options.set(name, value);
    } else if (!tokens.accept(';')) member(tokens.next.comment);
  }
  return options;
}

function readReserved(tokens: Tokens, owner: Declaration): void {
  do {
    if (tokens.atString) owner.reservedNames.push(tokens.string());
    else if (/^[A-Za-z_]/.test(tokens.next.text)) owner.reservedNames.push(tokens.name());
    else {
      const from = tokens.integer();
      const to = !tokens.accept('to') ? from : tokens.accept('max') ? MAX_FIELD_NUMBER : tokens.integer();
      owner.reservedNumbers.push([from, to]);
    }
  } while (tokens.accept(','));
  tokens.expect(';');
}

/** From a field's name to its end. */
function readNumbered(tokens: Tokens, start: Omit<ProtoField, 'name' | 'number' | 'jsonName'>): ProtoField {
  const name = tokens.name();
  tokens.expect('=');
  const number = tokens.integer();
  const options = new Map<string, string>();
  if (tokens.accept('[')) {
    do {
      const option = readOption(tokens);
      options.set(option.name, option.value);
    } while (tokens.accept(','));
    tokens.expect(']');
  }
  tokens.expect(';');
  return {
    ...start,
    name,
    number,
    label: options.get('features.field_presence') === 'EXPLICIT' ? 'optional' : start.label,
    jsonName: options.get('json_name') ?? defaultJsonName(name),
    deprecated: options.get('deprecated') === 'true',
  };
}

function readField(tokens: Tokens, oneof?: string): ProtoField {
  const { comment } = tokens.next;
  const label = (['optional', 'repeated', 'required'] as const).find((word) => tokens.accept(word));
  if (tokens.next.text === 'group') throw tokens.error('groups are not supported');
  const type = tokens.dottedName();
  if (type !== 'map' || !tokens.accept('<')) return readNumbered(tokens, { type, label, oneof, comment });
  const mapKey = tokens.name();
  tokens.expect(',');
  const value = tokens.dottedName();
  tokens.expect('>');
  return readNumbered(tokens, { type: value, mapKey, comment });
}

/** Two fields of one number, as a careless merge leaves them, would make that number mean two things. */
function checkNumbers(tokens: Tokens, owner: Declaration, at: number): void {
  const seen = new Set<number | string>();
  for (const { name, number } of owner.fields) {
    const isReserved = owner.reservedNumbers.some(([from, to]) => number >= from && number <= to);
    const isIllegal = owner.kind === 'message' && (number < 1 || number > MAX_FIELD_NUMBER);
    if (seen.has(name)) throw tokens.error(`${owner.name} has ${name} twice`, at);
    if (seen.has(number) || isReserved || isIllegal) {
      const problem = isReserved ? 'reserved' : isIllegal ? 'out of range' : 'already in use';
      throw tokens.error(`the number ${number} of ${owner.name}.${name} is ${problem}`, at);
    }
    seen.add(name).add(number);
  }
}

function readDeclaration(tokens: Tokens, scope: string, depth: number): Declaration {
  const { comment, at } = tokens.next;
  if (depth > MAX_NESTING) throw tokens.error('messages are nested too deeply');
  const kind = tokens.take() === 'enum' ? 'enum' : 'message';
  const owner = newDeclaration(kind, scope, tokens.name(), comment);
  const options = readBody(tokens, (comment) => {
    const word = tokens.next.text;
    if (tokens.accept('reserved')) readReserved(tokens, owner);
    else if (kind === 'enum') owner.fields.push(readNumbered(tokens, { type: '', comment }));
    else if (word === 'message' || word === 'enum')
      owner.nested.push(readDeclaration(tokens, owner.fullName, depth + 1));
    else if (word === 'extend') skipBlock(tokens);
    else if (word === 'extensions') while (!tokens.accept(';')) tokens.take();
    else if (tokens.accept('oneof')) {
      const oneof = tokens.name();
      readBody(tokens, () => owner.fields.push(readField(tokens, oneof)));
    } else owner.fields.push(readField(tokens));
  });
  if (options.get('allow_alias') !== 'true') checkNumbers(tokens, owner, at);
  return owner;
}

function readMethod(tokens: Tokens, comment: string | undefined): ProtoMethod {
  function side(): [type: string, streams: boolean] {
    tokens.expect('(');
    const streams = tokens.accept('stream');
    const type = tokens.dottedName();
    tokens.expect(')');
    return [type, streams];
  }
  tokens.expect('rpc');
  const name = tokens.name();
  const [input, clientStreams] = side();
  tokens.expect('returns');
  const [output, serverStreams] = side();
  const options = tokens.accept(';') ? undefined : readBody(tokens, () => tokens.expect('option'));
  const idempotent = ['IDEMPOTENT', 'NO_SIDE_EFFECTS'].includes(options?.get('idempotency_level') ?? '');
  return { name, input, output, clientStreams, serverStreams, idempotent, comment };
}

/** The package may follow the first message, so full names are settled last. */
function inPackage(declaration: Declaration, scope: string): Declaration {
  const nested = declaration.nested.map((inner) => inPackage(inner, scope));
  return { ...declaration, fullName: scope + declaration.fullName, nested };
}

/** The names of types stay as they were written, until `link`. Throws `INVALID_SCHEMA` with line and column. */
export function parseProto(text: string, name: string): ProtoFile {
  const tokens = new Tokens(text, name);
  const imports: string[] = [];
  const options: string[] = [];
  const declarations: Declaration[] = [];
  const services: ProtoService[] = [];
  let packageName = '';
  let implicitPresence = false;
  while (tokens.next.text !== '') {
    const { text: word, comment } = tokens.next;
    if (word === 'message' || word === 'enum') declarations.push(readDeclaration(tokens, '', 0));
    else if (word === 'extend') skipBlock(tokens);
    else if (tokens.accept('service')) {
      const service: ProtoService = { name: tokens.name(), methods: [], comment };
      readBody(tokens, (comment) => service.methods.push(readMethod(tokens, comment)));
      services.push(service);
    } else {
      if (tokens.accept('syntax') || tokens.accept('edition')) {
        tokens.expect('=');
        implicitPresence = tokens.string() === 'proto3';
      } else if (tokens.accept('package')) packageName = tokens.dottedName();
      else if (tokens.accept('import')) {
        if (!tokens.atString) tokens.name();
        imports.push(tokens.string());
      } else if (tokens.accept('option')) {
        const { name, value, isText } = readOption(tokens);
        if (name === 'features.field_presence') implicitPresence = value === 'IMPLICIT';
        if (/^\w+$/.test(name)) options.push(`${name} = ${isText ? printString(value) : value}`);
      } else if (word !== ';') throw tokens.unexpected('a message, an enum, a service or a setting');
      tokens.expect(';');
    }
  }
  return {
    name,
    package: packageName,
    implicitPresence,
    imports,
    options,
    declarations: declarations.map((declaration) => inPackage(declaration, scopeOf(packageName))),
    services,
  };
}
