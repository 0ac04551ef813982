// Each workload's samples: a map, the value that it stands for, and maps and values that must be refused.
const COUNT = 512;

let state = 1;
const random = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
const whole = (below) => Math.floor(random() * below);
const pick = (choices) => choices[whole(choices.length)];
const word = () =>
  random()
    .toString(36)
    .slice(2, 5 + whole(8));
const amount = () => whole(1e6) / 100 + 0.001;
const parsed = (data) => JSON.parse(JSON.stringify(data));

export const OPERATIONS = ['add', 'subtract', 'multiply', 'divide'];

/** The 100 optional fields of the wide struct. */
export const WIDE = Array.from({ length: 100 }, (_, index) => ({
  key: `field${index}`,
  isText: index % 2 === 0,
}));

const same = (map) => ({ map, value: map });

const makers = {
  flat: () =>
    same({
      operation: pick(OPERATIONS),
      a: amount(),
      b: amount(),
      ...(random() < 0.5 && { precision: whole(9) }),
    }),
  nested() {
    const items = Array.from({ length: 20 }, () => ({
      userId: whole(1e6),
      displayName: word(),
      score: amount(),
      isActive: random() < 0.5,
      tags: Array.from({ length: 1 + whole(4) }, word),
    }));
    const inMap = ({ userId, displayName, score, isActive, tags }) => ({
      user_id: userId,
      display_name: displayName,
      score,
      is_active: isActive,
      tags,
    });
    const total = whole(1e4);
    return { map: { total_count: total, items: items.map(inMap) }, value: { totalCount: total, items } };
  },
  timestamp: () => same({ id: word(), at: new Date(whole(2e12)).toISOString() }),
  union: () =>
    same(
      pick([
        { kind: 'mail', to: word(), subject: word() },
        { kind: 'sms', number: whole(1e9) },
        { kind: 'push', device: word(), silent: random() < 0.5 },
      ]),
    ),
  wide: () =>
    same(
      Object.fromEntries(
        WIDE.filter(() => random() < 0.5).map(({ key, isText }) => [key, isText ? word() : amount()]),
      ),
    ),
};

const spoilers = {
  flat: [{ a: '1' }, { operation: 'modulo' }, { precision: 1.5 }, { b: undefined }],
  nested: [{ items: [{}] }, { items: 5 }],
  timestamp: [{ at: '2026-02-30T00:00:00Z' }, { at: '2026-01-31T00:00:00' }, { at: 5 }],
  union: [{ kind: 'fax' }, { kind: 'sms', number: 'x' }],
  wide: [{ field98: 1 }, { field99: 'x' }],
};

/** Inputs come from JSON.parse, as a host's do, so they have the shapes and strings that it makes. */
export function samplesOf(workload, direction) {
  const samples = Array.from({ length: COUNT }, makers[workload]).map(({ map, value }) => {
    const real = parsed(value);
    if (workload === 'timestamp') real.at = new Date(real.at);
    return direction === 'fromMap'
      ? { input: parsed(map), expected: real }
      : { input: real, expected: parsed(map) };
  });
  return { samples, wrong: spoilers[workload].map((spoiler) => ({ ...samples[0].input, ...spoiler })) };
}

export function calculate({ operation, a, b }) {
  return {
    result:
      operation === 'add'
        ? a + b
        : operation === 'subtract'
          ? a - b
          : operation === 'multiply'
            ? a * b
            : a / b,
  };
}

/** A small struct that differs from every other, so that no cache of compiled code can serve it. */
export function variedFields(index) {
  const types = ['string', 'number', 'boolean', 'strings'];
  const examples = { string: 'text', number: 1.5, boolean: true, strings: ['a', 'b'] };
  const fields = Array.from({ length: 8 }, (_, at) => ({
    key: `k${index}_${at}`,
    type: types[(index + at) % 4],
    required: at < 6,
  }));
  return {
    fields,
    example: parsed(Object.fromEntries(fields.map(({ key, type }) => [key, examples[type]]))),
  };
}

/** A Go struct's fields: the name in Go, in the map and in the plugin, the type, and whether it is a pointer. */
const ACCOUNT = [
  ['UserID', 'user_id', 'userId', 'string'],
  ['DisplayName', 'display_name', 'displayName', 'string'],
  ['Email', 'email', 'email', 'string'],
  ['Age', 'age', 'age', 'integer'],
  ['Balance', 'balance', 'balance', 'number'],
  ['IsActive', 'is_active', 'isActive', 'boolean'],
  ['Tags', 'tags', 'tags', 'strings'],
  ['GroupIDs', 'group_ids', 'groupIds', 'strings'],
  ['HomeURL', 'home_url', 'homeUrl', 'string', true],
  ['MaxResults', 'max_results', 'maxResults', 'integer', true],
  ['Score', 'score', 'score', 'number'],
  ['Verified', 'verified', 'verified', 'boolean'],
];

/** Twelve fields as PluginGen's users write them, with names that no other schema has. */
export function accountFields(index) {
  const examples = { string: 'text', integer: 7, number: 1.5, boolean: true, strings: ['a', 'b'] };
  const fields = ACCOUNT.map(([name, key, property, type, nullable = false], at) => ({
    name: `${name}${index}`,
    key: `${key}${index}`,
    property: `${property}${index}`,
    type,
    nullable,
    required: at < 8,
    description: `The ${name} of account ${index}`,
  }));
  const under = (side) =>
    parsed(Object.fromEntries(fields.map((field) => [field[side], examples[field.type]])));
  return { fields: parsed(fields), example: under('key'), renamed: under('property') };
}
