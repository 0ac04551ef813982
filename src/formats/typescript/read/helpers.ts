// Tells a service from the interfaces that it is merely given, such as a logger or its options.
import type { Candidate } from './candidates.ts';
import { isOwnFile } from './compiler.ts';
import { referent } from './spelling.ts';
import { ts } from './typescript.js';

/** The user's types that the signatures and members of a candidate lead to. */
function usedBy(checker: ts.TypeChecker, { symbol: self, methods }: Candidate): Set<ts.Symbol> {
  const used = new Set<ts.Symbol>();
  // A function that returns an interface is its factory, and no proof that it is a helper.
  const pending: ts.Node[] = self
    ? [...(self.declarations ?? [])]
    : [...methods.values()].flatMap((each) =>
        checker
          .getTypeOfSymbol(each)
          .getCallSignatures()
          .flatMap(({ declaration }) => [...(declaration?.parameters ?? [])]),
      );
  for (const node of pending) {
    const symbol = ts.isTypeReferenceNode(node) ? referent(checker, node) : undefined;
    if (symbol && symbol !== self && !used.has(symbol)) {
      used.add(symbol);
      pending.push(...(symbol.declarations ?? []).filter((each) => isOwnFile(each.getSourceFile())));
    }
    if (!ts.isBlock(node)) node.forEachChild((child) => void pending.push(child));
  }
  return used;
}

/** Each type that nothing exported implements and that another candidate uses, with one that does. */
export function findHelpers(checker: ts.TypeChecker, all: readonly Candidate[]): Map<Candidate, Candidate> {
  const bare = all.filter(
    ({ source, implementations }) => source.kind === 'type' && implementations.length === 0,
  );
  const helpers = new Map<Candidate, Candidate>();
  for (const user of bare.length > 0 ? all : []) {
    const used = usedBy(checker, user);
    for (const each of bare)
      if (each.symbol && used.has(each.symbol) && !helpers.has(each)) helpers.set(each, user);
  }
  return helpers;
}

/** Whether its only functions are optional, as those of an options object are. */
export const isData = ({ methods }: Candidate): boolean =>
  [...methods.values()].every(({ flags }) => flags & ts.SymbolFlags.Optional);
