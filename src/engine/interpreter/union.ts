import { describeChoices, describeType, listWords } from '../../model/describe.ts';
import { deref, reachable, sameValueTypes, structOf } from '../../model/graph.ts';
import { shorten } from '../../model/issue.ts';
import { Kind, kindOf, kindsOf, sourceName } from '../../model/kinds.ts';
import type { Direction, Type, UnionType } from '../../model/types.ts';
import {
  conditionOf,
  discriminatorOf,
  keptKeys,
  openFields,
  type Discriminator,
} from '../../model/unions.ts';
import { isAmong } from '../../values/json.ts';
import { byKeysKept, getField, isObject, withGetters } from '../../values/objects.ts';
import { INVALID } from '../outcome.ts';
import { JUDGE, type Mode } from '../plan.ts';
import { conditionStep } from './logic.ts';
import type { Run, Step, Steps } from './run.ts';
import { choiceComplaint } from './scalars.ts';
import { refuseMissing } from './struct.ts';

interface Variant {
  readonly type: Type;
  readonly kinds: number;
  readonly step: Step;
}

function taggedStep(type: UnionType, { field, cases }: Discriminator, mode: Mode, steps: Steps): Step {
  const key = sourceName(field, mode.direction);
  const tags = [...cases.keys()];
  const variants = new Map<unknown, Step>([...cases].map(([tag, variant]) => [tag, steps.of(variant, mode)]));
  return (value, run, depth) => {
    if (!isObject(value)) return run.refuse(type, value, depth, { code: 'type', expected: 'an object' });
    const tag = getField(value, key);
    const step = variants.get(tag);
    if (step) return step(value, run, depth);
    if (run.quiet) return INVALID;
    run.path[depth] = key;
    if (tag === undefined) return refuseMissing(type, describeChoices(tags), run, depth + 1);
    return run.refuse(type, tag, depth + 1, choiceComplaint(tag, tags));
  };
}

/** How well a value's first level fits a variant. Looking deeper would make a deep failure cost its square. */
function nearness(variant: Type, value: unknown, direction: Direction): number {
  // A negation has no member to point at.
  if (deref(variant).node === 'not') return -Infinity;
  let score = 0;
  const parts = reachable([variant], (part) => (part.node === 'not' ? [] : sameValueTypes(part)));
  for (const part of parts) {
    if (part.node === 'list' && Array.isArray(value)) {
      if (value.length < (part.minItems ?? 0) || value.length > (part.maxItems ?? Infinity)) score--;
      if (value.length > 0 && kindsOf(part.prefix?.[0] ?? part.element, direction) & kindOf(value[0]))
        score++;
    }
    if (part.node !== 'struct' || !isObject(value)) continue;
    for (const field of part.fields) {
      const member = getField(value, sourceName(field, direction));
      const type = deref(field.type);
      if (member === undefined) score -= field.required ? 1 : 0;
      else if (type.node === 'enum') score += isAmong(member, type.values) ? 6 : -3;
      else score += kindsOf(type, direction) & kindOf(member) ? 3 : 2;
    }
  }
  return score;
}

function nameOf(variant: Type, direction: Direction): string {
  const fields = variant.expected === undefined ? structOf(variant)?.fields : undefined;
  const keys = fields?.map((field) => sourceName(field, direction));
  return variant.name ?? (keys ? shorten(`{${keys.join(', ')}}`) : describeType(variant, direction));
}

export function unionStep(type: UnionType, mode: Mode, steps: Steps): Step {
  const discriminator = discriminatorOf(type);
  if (discriminator) return taggedStep(type, discriminator, mode, steps);

  const { direction } = mode;
  const condition = conditionOf(type, direction);
  if (condition)
    return conditionStep(
      condition.test,
      steps.of(condition.met, mode),
      steps.of(condition.unmet, mode),
      steps,
    );

  const variants = type.variants.map<Variant>((variant) => ({
    type: variant,
    kinds: kindsOf(variant, direction),
    step: steps.of(variant, mode),
  }));
  const kept = mode.rejectUnknown ? undefined : keptKeys(type, direction);
  const exactMode = steps.plan.exactMode(type, mode);
  const exact = exactMode && steps.of(type, exactMode);

  let inWords: string | undefined;

  function explain(candidates: readonly Variant[], value: unknown, run: Run, depth: number): unknown {
    const isContainer = kindOf(value) & (Kind.array | Kind.object);
    if (!isContainer || candidates.length === 0) {
      return run.refuse(type, value, depth, {
        code: 'union',
        expected: (inWords ??= describeType(type, direction)),
      });
    }
    const scores = candidates.map((variant) => nearness(variant.type, value, direction));
    const best = scores.reduce((a, b) => Math.max(a, b));
    const nearest = candidates.filter((_, index) => scores[index] === best);
    const outer = run.alternatives;
    if (nearest.length > 1)
      run.alternatives = listWords(
        nearest.map((variant) => nameOf(variant.type, direction)),
        'and',
      );
    nearest[0]?.step(value, run, depth);
    run.alternatives = outer;
    return INVALID;
  }

  function choose(candidates: readonly Variant[], value: unknown, run: Run, depth: number): unknown {
    let result: unknown = INVALID;
    for (const variant of candidates) {
      const converted = run.attempt(variant.step, value, depth);
      if (converted === INVALID) continue;
      if (!type.exclusive) return converted;
      if (result !== INVALID) {
        const expected = 'exactly one alternative to match';
        return run.refuse(type, value, depth, { code: 'union', expected, cause: 'it matches more than one' });
      }
      result = converted;
    }
    return result !== INVALID || run.quiet ? result : explain(candidates, value, run, depth);
  }

  const byKind = new Map<number, Variant[]>();
  const open = mode === JUDGE ? undefined : openFields(type, direction);
  return (given, run, depth) => {
    const value = open ? withGetters(given, open) : given;
    const whole = exact ? run.attempt(exact, value, depth) : INVALID;
    if (whole !== INVALID) return whole;
    const kind = kindOf(value);
    let candidates = byKind.get(kind);
    if (!candidates) byKind.set(kind, (candidates = variants.filter((variant) => variant.kinds & kind)));
    const [first] = candidates;
    if (first && candidates.length === 1) return first.step(value, run, depth);
    if (kept && kind & Kind.object) {
      candidates = byKeysKept(value, kept)
        .flatMap((index) => variants[index] ?? [])
        .filter((variant) => variant.kinds & kind);
    }
    return choose(candidates, value, run, depth);
  };
}
