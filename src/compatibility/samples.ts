// Values at the edges of an atom. One that the other version refuses turns a doubt into a break.
import type { Json, Type } from '../model/types.ts';
import { writeBytes } from '../values/bytes.ts';
import { itemAt, lengthOf } from './apart.ts';
import type { Atom, ListAtom, NumberAtom, ObjectAtom, TextAtom, View } from './atoms.ts';
import type { Budget } from './budget.ts';
import type { Judge } from './judge.ts';
import type { Shapes } from './shapes.ts';

const LEVELS = 4;
const PER_ATOM = 300;
const PER_MEMBER = 24;
/** How many values one sample may hold, and how long its strings and lists may be. */
const MAX_WEIGHT = 1000;

const FORMATTED: Readonly<Record<string, readonly string[]>> = {
  email: ['a@b.co', `${'a'.repeat(60)}@example.com`],
  uuid: ['0b9f6a1e-3c52-4d0e-9a77-5f1c2e8d4b60'],
  uri: ['a:b', `https://example.com/${'a'.repeat(200)}`],
  date: ['2026-01-31'],
  'date-time': ['2026-01-31T09:30:00.000Z'],
};

const weights = new WeakMap<object, number>();

function weightOf(value: Json): number {
  if (typeof value !== 'object' || value === null) return 1;
  const weight =
    weights.get(value) ?? Object.values(value).reduce<number>((sum, item) => sum + weightOf(item), 1);
  weights.set(value, weight);
  return weight;
}

function numbers({ range, steps }: NumberAtom): number[] {
  const step = steps.at(-1) ?? 1;
  const min = Math.ceil(Math.max(Number(range.min), -1e300) / step) * step;
  const max = Math.floor(Math.min(Number(range.max), 1e300) / step) * step;
  const edges = [min, max, Number(range.min), Number(range.max), min + step, max - step, (min + max) / 2];
  return [0, 1, -1, 0.5, 2, 3, 7, 100].map((count) => count * step).concat(edges, min + 0.001, max - 0.001);
}

function texts({ format, length, range }: TextAtom): string[] {
  const ends = range
    ? [range.min, range.max, 0, 1]
    : [length.min, length.max, Number(length.min) + 1, 16, 200];
  const sizes = ends.map((end) => Math.min(Number(end), MAX_WEIGHT));
  if (format === 'integer') return ends.map(String);
  if (format === 'duration') return ends.map((end) => `${end}ns`);
  if (format === 'base64') return sizes.map((size) => writeBytes(new Uint8Array(size)));
  if (format) return [...(FORMATTED[format] ?? [])];
  return ['a', '1', 'A', ' ', '?', 'é'].flatMap((letter) => sizes.map((size) => letter.repeat(size)));
}

export class Samples {
  readonly #known = new Map<string, Map<Atom, Json[]>>();
  readonly #shapes: Shapes;
  readonly #judge: Judge;
  readonly #budget: Budget;

  constructor(shapes: Shapes, judge: Judge, budget: Budget) {
    this.#shapes = shapes;
    this.#judge = judge;
    this.#budget = budget;
  }

  /** Each is known to be valid. */
  of(atom: Atom, view: View, levels = LEVELS): readonly Json[] {
    const known = this.#known.get(view + levels) ?? new Map<Atom, Json[]>();
    this.#known.set(view + levels, known);
    let samples = known.get(atom);
    if (!samples) {
      const guesses = [...new Set(this.#guesses(atom, view, levels))].slice(0, PER_ATOM);
      samples = guesses.filter((guess) => {
        this.#budget.spend(Math.min(weightOf(guess), MAX_WEIGHT));
        return weightOf(guess) <= MAX_WEIGHT && this.#judge.atom(atom, guess);
      });
      known.set(atom, samples);
    }
    return samples;
  }

  #guesses(atom: Atom, view: View, levels: number): Iterable<Json> {
    const inside = (type: Type): Json[] => {
      const atoms = levels > 0 ? this.#shapes.of(type, view).slice(0, PER_MEMBER) : [];
      const share = Math.ceil(PER_MEMBER / atoms.length);
      return atoms.flatMap((part) => this.of(part, view, levels - 1).slice(0, share));
    };
    switch (atom.form) {
      case 'literals':
        return atom.values;
      case 'number':
        return numbers(atom);
      case 'text':
        return texts(atom);
      case 'list':
        return lists(atom, inside);
      case 'object':
        return objects(atom, inside);
    }
  }
}

function* lists(atom: ListAtom, inside: (type: Type) => Json[]): Iterable<Json> {
  const { min, max } = lengthOf(atom);
  const positions = Math.min((atom.list.prefix?.length ?? 0) + 1, PER_MEMBER);
  const choices = Array.from({ length: positions }, (_, index) => inside(itemAt(atom, index)));
  const filled = (length: number, varied: boolean): Json[] =>
    Array.from({ length: Math.min(length, MAX_WEIGHT) }, (_, index) => {
      const items = choices[Math.min(index, positions - 1)] ?? [];
      return items[varied ? index % items.length : 0] ?? null;
    });
  for (const length of [Number(min), Number(min) + 1, 2, Math.min(Number(max), 100)]) {
    yield* [filled(length, true), filled(length, false)];
  }
  for (const [index, items] of choices.entries()) {
    for (const item of items) yield filled(Math.max(Number(min), index + 1), true).with(index, item);
  }
}

function* objects(atom: ObjectAtom, inside: (type: Type) => Json[]): Iterable<Json> {
  if (atom.members.size > MAX_WEIGHT) return;
  const choices = [...atom.members.values()].map(({ key, type, required }) => ({
    key,
    required,
    values: inside(type),
  }));
  const firsts = (some: typeof choices): [string, Json][] =>
    some.flatMap(({ key, values: [value] }): [string, Json][] => (value === undefined ? [] : [[key, value]]));
  const least = firsts(choices.filter((choice) => choice.required));
  yield* [Object.fromEntries(least), Object.fromEntries(firsts(choices))];
  const key =
    atom.others === 'declared' ? inside(atom.key).find((each) => typeof each === 'string') : undefined;
  if (key !== undefined) choices.push({ key, required: false, values: inside(atom.other) });
  for (const choice of choices.slice(0, PER_ATOM)) {
    for (const value of choice.values.slice(0, Math.ceil(PER_ATOM / choices.length))) {
      yield Object.fromEntries([...least, [choice.key, value]]);
    }
  }
}
