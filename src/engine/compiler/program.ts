import { childrenOf } from '../../model/graph.ts';
import type { CustomType, Direction, ScalarType, Type } from '../../model/types.ts';
import type { Mode, Plan } from '../plan.ts';
import type { HelperName } from '../scalar-rules.ts';
import { code, identifier, NOTHING, variable, type Code } from './code.ts';

/** What differs between code for `new Function` and code for a file. */
interface Target {
  /** Whether to write TypeScript's annotations. The code narrows `unknown`, so it needs no `any` and no cast. */
  readonly typed: boolean;
  /** An expression for a compiled pattern. It is evaluated once. */
  pattern(source: string, type: ScalarType): Code;
  /** An expression for a custom node's function. It is evaluated once. */
  custom(type: CustomType, direction: Direction): Code;
}

/** Where a value is: what holds it, how deep it lies, and under which key. */
export interface ValueSite {
  readonly value: Code;
  /** Levels below the argument of the function that is being written. */
  readonly below: number;
  readonly key: Code;
}

/** A function that has been called, and is still to be written. */
export interface Pending {
  readonly name: Code;
  readonly type: Type;
  readonly mode: Mode;
}

export const VALUE = code`value`;
export const ARGUMENT: ValueSite = { value: VALUE, below: 0, key: code`key` };

/** Whether data could nest past the limit: the type is recursive, or is that deep itself. */
function canOverflow(plan: Plan): boolean {
  let containers = 0;
  let hasRefs = false;
  for (const { node } of plan.types) {
    if (node === 'struct' || node === 'list' || node === 'map') containers++;
    hasRefs ||= node === 'ref';
  }
  if (containers > plan.settings.maxDepth) return true;
  if (!hasRefs) return false;
  const waiting = new Map<Type, number>();
  for (const type of plan.types)
    for (const child of childrenOf(type)) waiting.set(child, (waiting.get(child) ?? 0) + 1);
  // Peeling off the types that nothing leads to leaves exactly the cycles and what lies behind them.
  const peeled = [...plan.types].filter((type) => !waiting.has(type));
  for (const type of peeled) {
    for (const child of childrenOf(type)) {
      const left = (waiting.get(child) ?? 0) - 1;
      waiting.set(child, left);
      if (left === 0) peeled.push(child);
    }
  }
  return peeled.length < plan.types.size;
}

/** The code written so far for one or more types, with its names and what it needs from outside. */
export class Program {
  readonly plan: Plan;
  readonly target: Target;
  readonly helpers = new Set<HelperName>();
  /** Declarations that run once, ahead of the functions. */
  readonly constants: Code[] = [];
  readonly lines: Code[] = [];
  readonly pending: Pending[] = [];
  /** The keys that are read without asking whether they are the object's own. */
  readonly plainReads = new Set<string>();
  readonly countsDepth: boolean;
  readonly #functions = new Map<Mode, Map<Type, Code>>();
  readonly #hoisted = new Map<string, Code>();
  #names = 0;
  #invalid: Code | undefined;

  constructor(plan: Plan, target: Target) {
    this.plan = plan;
    this.target = target;
    this.countsDepth = canOverflow(plan);
  }

  /** A fresh identifier that resembles the hint. No helper or global ends in an underscore and a number. */
  name(hint: string): Code {
    const number = ++this.#names;
    if (!this.target.typed) return variable(number);
    const stem = hint
      .replace(/\W+/g, '_')
      .replace(/^(?=\d)/, '_')
      .slice(0, 40);
    return identifier(`${stem}_${number}`);
  }

  helper(name: HelperName): Code {
    this.helpers.add(name);
    return identifier(name);
  }

  get invalid(): Code {
    return (this.#invalid ??= this.helper('INVALID'));
  }

  /** An annotation, where the target has them. */
  typed(annotation: Code): Code {
    return this.target.typed ? annotation : NOTHING;
  }

  /** V8 compiles a function in parentheses at once; any other it parses now, and again at its first call. */
  opening(name: Code, parameters: Code, returns: Code): Code {
    return this.target.typed
      ? code`function ${name}(${parameters})${returns} {`
      : code`const ${name} = (function (${parameters}) {`;
  }

  get closing(): Code {
    return this.target.typed ? code`}` : code`});`;
  }

  hoist(hint: string, expression: Code): Code {
    let name = this.#hoisted.get(expression.text);
    if (!name) {
      this.#hoisted.set(expression.text, (name = this.name(hint)));
      this.constants.push(code`const ${name} = ${expression};`);
    }
    return name;
  }

  line(line: Code): void {
    this.lines.push(line);
  }

  /** Declares a constant, and gives its name. */
  declare(hint: string, expression: Code, annotation: Code = NOTHING): Code {
    const name = this.name(hint);
    this.line(code`const ${name}${this.typed(annotation)} = ${expression};`);
    return name;
  }

  refuseIf(condition: Code): void {
    this.line(code`if (${condition}) return ${this.invalid};`);
  }

  /** Declares the result of a call, and refuses where that did. */
  declareValid(call: Code): Code {
    const result = this.declare('result', call);
    this.refuseIf(code`${result} === ${this.invalid}`);
    return result;
  }

  depthOf(site: ValueSite): Code {
    return site.below === 0 ? code`depth` : code`depth + ${site.below}`;
  }

  guardDepth(site: ValueSite): void {
    if (!this.countsDepth) return;
    this.line(
      code`if (${this.depthOf(site)} >= ${this.plan.settings.maxDepth}) ${this.helper('tooDeep')}();`,
    );
  }

  /** What every function takes, with the parts left out that this program has no use for. */
  signature(type: Type, value: Code, depth: Code, memo: Code, key: Code): Code {
    let list = value;
    if (this.countsDepth) list = code`${list}, ${depth}`;
    if (this.plan.memoized.size > 0) list = code`${list}, ${memo}`;
    return this.plan.keyed.has(type) ? code`${list}, ${key}` : list;
  }

  functionFor(type: Type, mode: Mode): Code {
    const ofMode = this.#functions.get(mode) ?? new Map<Type, Code>();
    this.#functions.set(mode, ofMode);
    let name = ofMode.get(type);
    if (!name) {
      name = this.name(`${mode.direction === 'fromMap' ? 'read' : 'write'}_${type.name ?? type.node}`);
      ofMode.set(type, name);
      this.pending.push({ name, type, mode });
    }
    return name;
  }

  /** A call that gives the converted value, or `INVALID`. */
  call(type: Type, mode: Mode, site: ValueSite): Code {
    const args = this.signature(type, site.value, this.depthOf(site), code`memo`, site.key);
    return code`${this.functionFor(type, mode)}(${args})`;
  }
}

/** Writes the statements that convert a value or return `INVALID`, and gives an expression for the result. */
export type Emit = (program: Program, type: Type, mode: Mode, site: ValueSite) => Code;

/** The place of a member. Members of a list have the empty key. */
export function memberOf(site: ValueSite, value: Code, key: Code = code`""`): ValueSite {
  return { value, below: site.below + 1, key };
}
