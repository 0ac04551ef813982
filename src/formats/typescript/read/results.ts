// What a method gives: one value, or a stream of them.
import { builtInName, partsOf } from './compiler.ts';
import { argumentOf, referent, settle, type Spelling } from './spelling.ts';
import { ts } from './typescript.js';

export interface Result {
  /** Of a stream, one chunk. */
  readonly type: ts.Type;
  readonly spelling: Spelling | undefined;
  readonly streams: boolean;
  /** Whether a generator also returns a value, for which a stream has no place. */
  readonly returnsMore: boolean;
}

function awaitedSpelling(checker: ts.TypeChecker, spelling: Spelling | undefined): Spelling | undefined {
  const written = settle(checker, spelling);
  const name = written && referent(checker, written.node)?.name;
  if (written && ts.isUnionTypeNode(written.node)) {
    // `Order | Promise<Order>`
    const members = written.node.types.map((node) => ({ node, scope: written.scope }));
    const promised = members.find(({ node }) => referent(checker, node)?.name === 'Promise');
    return argumentOf(promised, 0) ?? spelling;
  }
  return name === 'Promise' || name === 'PromiseLike' ? argumentOf(written, 0) : spelling;
}

function resultOfCall(checker: ts.TypeChecker, member: ts.Symbol | undefined): ts.Type | undefined {
  const returned = member && checker.getTypeOfSymbol(member).getCallSignatures()[0]?.getReturnType();
  return returned && checker.getAwaitedType(returned);
}

/** The types that `for await` and the end of the iteration give. An array or a Set is a value, and no stream. */
function iterationOf(checker: ts.TypeChecker, type: ts.Type): { chunk?: ts.Type; last?: ts.Type } {
  const keyed = (name: string): ts.Symbol | undefined =>
    type.getProperties().find(({ escapedName }) => String(escapedName).startsWith(`__@${name}@`));
  const start = keyed('asyncIterator') ?? (type.getProperty('next') && keyed('iterator'));
  const steps = resultOfCall(checker, resultOfCall(checker, start)?.getProperty('next'));
  const [chunk, last] = ['IteratorYieldResult', 'IteratorReturnResult'].map((name) => {
    const step = steps && partsOf(steps).find((part) => builtInName(part) === name);
    return step && checker.getTypeArguments(step as ts.TypeReference)[0];
  });
  // Node's streams give `any`, which may be bytes.
  const isUntyped = chunk && chunk.flags & ts.TypeFlags.Any && type.getProperty('pipe');
  return isUntyped ? {} : { chunk, last };
}

export function resultOf(
  checker: ts.TypeChecker,
  signature: ts.Signature,
  written: Spelling | undefined,
): Result {
  const returned = signature.getReturnType();
  const type = checker.getAwaitedType(returned) ?? returned;
  const spelling = awaitedSpelling(checker, written);
  const { chunk, last } = type.flags & ts.TypeFlags.StructuredType ? iterationOf(checker, type) : {};
  if (!chunk) return { type, spelling, streams: false, returnsMore: false };
  const returnsMore =
    !!last && partsOf(last).some(({ flags }) => !(flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)));
  const stream = settle(checker, spelling);
  const isPlain =
    builtInName(type) !== undefined && stream && referent(checker, stream.node) === type.getSymbol();
  return {
    type: checker.getAwaitedType(chunk) ?? chunk,
    spelling: isPlain ? argumentOf(stream, 0) : undefined,
    streams: true,
    returnsMore,
  };
}
