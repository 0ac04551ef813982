// An issue's path is spelled in a map's keys, and that of a google.rpc.BadRequest in a message's fields.
import type { Declaration } from '../../formats/proto/descriptor.ts';
import type { Form, MessageForm, Slot } from '../../formats/proto/write/layout.ts';
import type { Path } from '../../model/issue.ts';
import type { Json } from '../../model/types.ts';
import { getOwn, isObject } from '../../values/objects.ts';

type Step = Path[number];

const memberOf = (value: unknown, step: Step): unknown =>
  Array.isArray(value) ? value[step as number] : isObject(value) ? getOwn(value, String(step)) : undefined;

/** The member of a oneof that the next step leads into, where only one can be meant. */
function variantFor({ slots, tagKey }: MessageForm, step: Step, value: unknown): Slot | undefined {
  const tagged =
    tagKey !== undefined && slots.find(({ tags }) => tags?.includes(memberOf(value, tagKey) as Json));
  if (tagged) return tagged;
  const fitting = slots.filter(({ form }) => 'slots' in form && form.slots.some(({ key }) => key === step));
  return fitting.length === 1 ? fitting[0] : undefined;
}

/** As `items[0].unit_price` or `labels["a"]`. It stops at the last field that is certain. `input` may be unknown. */
export function toFieldPath(
  declarations: ReadonlyMap<string, Declaration>,
  root: { readonly type: string; readonly form: Form },
  input: unknown,
  path: Path,
): string {
  const steps = [...path];
  const fields: string[] = [];
  let { type, form } = root;
  let value = input;
  const take = (): Step => {
    value = memberOf(value, steps[0] as Step);
    return steps.shift() as Step;
  };
  while ('slots' in form && (steps.length > 0 || form.form === 'box')) {
    const step = steps[0] as Step;
    const named = form.slots.find(({ key }, index) => (form.form === 'tuple' ? index : key) === step);
    const isMember = form.form === 'struct' || form.form === 'tuple';
    const slot: Slot | undefined = isMember
      ? (named ?? form.rest)
      : form.form === 'box'
        ? form.slots[0]
        : variantFor(form, step, value);
    const field = declarations.get(type)?.fields.find(({ number }) => number === slot?.number);
    if (!slot || !field) break;
    if (isMember && named) take();
    const skipped = form.form === 'tuple' && !named ? form.slots.length : 0;
    const isCollection = slot.repeated || slot.mapKey !== undefined;
    if (!isCollection) fields.push(field.name);
    else if (steps.length === 0) return [...fields, field.name].join('.');
    else
      fields.push(
        `${field.name}[${slot.repeated ? Number(take()) - skipped : JSON.stringify(String(take()))}]`,
      );
    [type, form] = [field.type, slot.form];
  }
  return fields.join('.');
}

const lettersOf = (name: string): string => name.replace(/[^\p{L}\p{N}]/gu, '').toLowerCase();

/** The other way, for a foreign service, which may write either a field's name or its JSON name. */
export function fromFieldPath(root: Form, fieldPath: string): Path {
  let form: Form | undefined = root;
  let holder: Slot | undefined;
  return [...fieldPath.matchAll(/\[(\d+)\]|\["([^"]*)"\]|[^.[\]]+/g)].map(([word, index, quoted]) => {
    const isItem = holder?.repeated || holder?.mapKey !== undefined;
    const slots = !isItem && form && 'slots' in form ? form.slots : [];
    const isKey = holder?.mapKey !== undefined;
    holder =
      slots.find(({ key }) => key === word) ?? slots.find(({ key }) => lettersOf(key) === lettersOf(word));
    if (!isItem) form = holder?.form;
    return holder?.key ?? quoted ?? (index === undefined ? word : isKey ? index : Number(index));
  });
}
