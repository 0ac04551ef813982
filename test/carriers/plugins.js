// The plugins behind the shared cases. Plain JavaScript, so that worker threads and child processes can load them.
import { definePlugin, PluginError } from 'plugbound';

const scalar = (name) => ({ node: 'scalar', scalar: name });
const list = (element) => ({ node: 'list', element });
const field = (key, type, rest) => ({ key, name: key, type, required: false, ...rest });
const required = (key, type) => field(key, type, { required: true });
const struct = (...fields) => ({ node: 'struct', fields });
const literal = (...values) => ({ node: 'enum', values });
const [string, int] = [scalar('string'), scalar('int')];

const folderRef = { node: 'ref', name: 'Folder', resolve: () => folder };
const folder = { ...struct(required('name', string), field('folders', list(folderRef))), name: 'Folder' };

const everything = struct(
  field('text', string),
  field('flag', scalar('bool')),
  field('small', scalar('int8')),
  field('count', int),
  field('big', scalar('int64')),
  field('huge', scalar('uint64')),
  field('ratio', scalar('float64')),
  field('at', scalar('datetime')),
  field('took', scalar('nanoseconds')),
  field('wait', scalar('duration')),
  field('blob', scalar('bytes')),
  field('anything', { node: 'any' }),
  field('grid', list(list(int))),
  field('labels', { node: 'map', key: string, element: { node: 'any' } }),
  field('maybe', { node: 'nullable', element: scalar('float64') }),
  field('mood', literal('calm', "driver's id", 'a\\b')),
  field('page_size', int, { name: 'pageSize' }),
  field('x"];globalThis.HIT=1;//', string),
  field('folder', folderRef),
  field('payment', {
    node: 'union',
    variants: [struct(required('iban', string)), struct(required('card', string))],
  }),
  field('message', {
    node: 'union',
    tag: 'kind',
    variants: [
      struct(required('kind', literal('mail')), required('to', string)),
      struct(required('kind', literal('sms')), required('number', int)),
    ],
  }),
);
const job = struct(field('max_tries', int, { name: 'maxTries', default: 3 }), required('tags', list(string)));
const keys = struct(required('valueOf', int), field('constructor', string));
const nothing = struct();
const meta = (name, input, output = input, version = '1.0.0') => ({ name, version, input, output });
const tax = (version) =>
  definePlugin(meta('tax', nothing, struct(required('by', string)), version), () => ({ by: version }));

export default [
  definePlugin(meta('echo', everything), (input) => input),
  definePlugin(meta('job', job), async (input) => input),
  definePlugin(meta('keys', keys), (input) => input),
  definePlugin(meta('types', everything, struct(required('seen', list(string)))), (input) => ({
    seen: Object.entries(input).map(
      ([name, value]) => `${name}: ${Object.prototype.toString.call(value).slice(8, -1)}`,
    ),
  })),
  definePlugin(meta('liar', nothing, struct(required('result', int))), () => ({ result: 'three' })),
  definePlugin(meta('crash', nothing), () => {
    throw new Error('the password is hunter2');
  }),
  definePlugin(meta('refuse', nothing), () => {
    throw PluginError.failure('NO_FUNDS', 'The account is empty', { missing: 12.5, currency: 'EUR' });
  }),
  definePlugin(
    meta('hang', nothing),
    (_, { signal }) => new Promise((resolve) => signal.addEventListener('abort', () => resolve({}))),
  ),
  definePlugin(meta('broken', nothing), {
    init: () => Promise.reject(new Error('the password is hunter2')),
    execute: () => ({}),
  }),
  ...['1.9.0', '1.10.0', '2.0.0-rc.1'].map(tax),
];
