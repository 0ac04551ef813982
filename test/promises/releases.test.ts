// What was written and stored for each release, against the built package. docs/contributing.md says how to add one.
import { execFile } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished } from 'vitest';
import { NATS_SERVER, startBroker } from '../carriers/broker.ts';
import { node, ROOT, scratch } from '../support/cli.ts';

const FIXTURES = join(ROOT, 'test/promises/fixtures');
const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));

/** A copy of the release's folder, with today's package installed. */
function install(release) {
  const folder = scratch();
  cpSync(join(FIXTURES, release), folder, { recursive: true });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/plugbound'), 'junction');
  return folder;
}

async function notesOf(release, program) {
  const cwd = install(release);
  const file = join(cwd, 'programs', program);
  const text = readFileSync(file, 'utf8');
  const env = { ...process.env, NOTES: join(cwd, 'notes.json') };
  if (text.includes('NATS_URL')) {
    const broker = await startBroker();
    onTestFinished(async () => void (await broker.stop()));
    env.NATS_URL = broker.url;
  }
  const loader = text.includes(".ts';") ? ['--import', 'tsx'] : [];
  await promisify(execFile)(process.execPath, [...loader, file], { cwd, env, timeout: 110_000 });
  return readJson(env.NOTES);
}

describe.each(readdirSync(FIXTURES))('written for %s', (release) => {
  const programs = readdirSync(join(FIXTURES, release, 'programs')).filter((name) => name.endsWith('.js'));

  it.for(programs)('%s observes what it did then', async (program, { skip }) => {
    skip(program === 'nats.js' && !NATS_SERVER);
    const notes = await notesOf(release, program);
    const record = join(FIXTURES, release, 'expected', `${basename(program, '.js')}.json`);
    if (process.env.RECORD === release && !existsSync(record)) {
      mkdirSync(join(record, '..'), { recursive: true });
      writeFileSync(record, `${JSON.stringify(notes, undefined, 1)}\n`);
    }
    expect(Object.keys(notes)).toEqual(Object.keys(readJson(record)));
    expect(notes).toMatchObject(readJson(record));
  });

  it('types.ts, the generated modules and the onboarded package compile', () => {
    const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
    expect(node([tsc, '-p', install(release)])).toEqual({ status: 0, stdout: '', stderr: '' });
  });
});
