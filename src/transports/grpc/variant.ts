// Which member of a oneof a map's value belongs in.
import { isDeepStrictEqual } from 'node:util';
import { interpret } from '../../engine/interpreter/interpret.ts';
import type { Settings } from '../../engine/options.ts';
import { Unconverted, type Convert } from '../../engine/outcome.ts';
import { ANY } from '../../model/common.ts';
import { describeChoices } from '../../model/describe.ts';
import { describeValue } from '../../model/issue.ts';
import { kindOf, kindsOf } from '../../model/kinds.ts';
import type { Json } from '../../model/types.ts';
import { getOwn, isObject, presentKeys } from '../../values/objects.ts';
import type { MessageForm, Slot } from '../../formats/proto/write/layout.ts';
import { Misfit, wrongType } from './misfit.ts';

function byTag({ slots }: MessageForm, key: string, value: unknown): Slot {
  if (!isObject(value)) throw wrongType('an object', value);
  const tag = getOwn(value, key);
  const slot = slots.find(({ tags }) => tags?.includes(tag as Json));
  if (slot) return slot;
  const expected = describeChoices(slots.flatMap(({ tags = [] }) => tags));
  throw Misfit.under(key, new Misfit('enum', expected, describeValue(tag)));
}

export class VariantChooser {
  readonly #settings: Settings;
  readonly #converters = new WeakMap<Slot, readonly [Convert, Convert]>();

  constructor(settings: Settings) {
    this.#settings = { ...settings, unknownKeys: 'strip' };
  }

  choose(form: MessageForm, value: unknown): Slot {
    if (form.tagKey !== undefined) return byTag(form, form.tagKey, value);
    const kind = kindOf(value);
    const candidates = form.slots.filter(({ variant = ANY }) => kindsOf(variant, 'fromMap') & kind);
    let [best] = candidates;
    if (!best) throw new Misfit('union', 'one of the alternatives', describeValue(value));
    if (candidates.length === 1) return best;

    // A variant that merely accepts the value might drop a key of it, or respell its text as a time.
    let mostKept = -1;
    for (const slot of candidates) {
      const again = this.#through(slot, value);
      if (again instanceof Unconverted) continue;
      if (isDeepStrictEqual(again, value)) return slot;
      const kept =
        isObject(again) && isObject(value)
          ? presentKeys(value).filter((key) => Object.hasOwn(again, key))
          : [];
      if (kept.length > mostKept) [best, mostKept] = [slot, kept.length];
    }
    return best;
  }

  #through(slot: Slot, map: unknown): unknown {
    let converters = this.#converters.get(slot);
    if (!converters) {
      const type = slot.variant ?? ANY;
      converters = [interpret(type, 'fromMap', this.#settings), interpret(type, 'toMap', this.#settings)];
      this.#converters.set(slot, converters);
    }
    const value = converters[0](map);
    return value instanceof Unconverted ? value : converters[1](value);
  }
}
