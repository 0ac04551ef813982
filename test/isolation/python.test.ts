// Programs that share no code with the host, run by the real python3.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PluginError } from 'plugbound';
import { registerProcess } from 'plugbound/process';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { like } from '../host/support.ts';
import { node, plugbound, ROOT, scratch, USER_ENV } from '../support/cli.ts';
import { rejectionOf } from '../support/engines.ts';
import { findProgram } from '../support/programs.ts';
import { metaOf, openRegistry, soon } from './support.ts';

const python = findProgram('python3', 'plugins in Python');
const RAW = join(ROOT, 'test/isolation/raw.py');
const RUN = { name: 'run', version: 'v1.0', input: { type: 'string' }, output: true };
const PID = 'write(id=id, result=os.getpid())';

/** `run` has raw.py execute a line of Python as its answer. */
async function raw(options = {}, metas: unknown[] = [RUN]) {
  const file = join(scratch({ 'metas.json': JSON.stringify(metas) }), 'metas.json');
  const [registry, lines, onError] = [openRegistry(), [], vi.fn()];
  await registerProcess(
    registry,
    { command: python, args: [RAW, file] },
    { onLog: (line) => lines.push(line), onError, ...options },
  );
  const run = (code: string, callOptions?) => registry.invoke('run', code, callOptions);
  return {
    registry,
    run,
    lines,
    onError,
    describeAs: (...later) => writeFileSync(file, JSON.stringify(later)),
  };
}

/** A zombie that nobody has waited for has ended too. */
function isRunning(pid: number) {
  try {
    process.kill(pid, 0);
    return !existsSync('/proc') || !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

describe.runIf(python)('guest.py', () => {
  it('answers, streams, reports progress and fails on purpose', async () => {
    const registry = openRegistry();
    const program = { command: python, args: ['geo.py'], cwd: join(ROOT, 'examples/process') };
    await registerProcess(registry, program, { configs: { distance: { unit: 'mi' } } });
    const [from, to] = [
      { lat: 0, lon: 0 },
      { lat: 0, lon: 90 },
    ];
    const onProgress = vi.fn();
    expect(await registry.invoke('distance', { from, to })).toEqual({ distance: 6218.5 });
    expect((await registry.invoke('waypoints', { from, to }, { onProgress })).map(({ lon }) => lon)).toEqual([
      0, 22.5, 45, 67.5, 90,
    ]);
    expect(onProgress).toHaveBeenLastCalledWith({ done: 4, total: 5 });
    expect(await rejectionOf(registry.invoke('waypoints', { from, to: from }))).toMatchObject({
      reason: 'NO_TRIP',
      plugin: 'waypoints',
      details: { at: from },
    });
    expect(
      (await rejectionOf(registerProcess(openRegistry(), program, { configs: { distance: { unit: 'm' } } })))
        .code,
    ).toBe('INVALID_CONFIG');
  });

  it('says what a KeyError is, whose text is only the key', async () => {
    const cwd = scratch({
      'p.py': `from guest import plugin, serve
@plugin(name="get", input=True, output=True)
def get(input, context): return input["nope"]
serve()`,
    });
    const registry = openRegistry();
    const env = { PYTHONPATH: join(ROOT, 'examples/process') };
    await registerProcess(
      registry,
      { command: python, args: ['p.py'], cwd, env },
      { onLog: () => undefined },
    );
    await expect(registry.invoke('get', {})).rejects.toThrow("KeyError('nope')");
  });

  it('keeps to the pace of its caller, stops when that leaves, and calls the host', async () => {
    const cwd = scratch({
      'p.py': `import os\nfrom guest import plugin, serve
state = {"made": 0, "stopped": False}
@plugin(name="count", input=True, output=True)
def count(_, context):
    try:
        while True:
            state["made"] += 1
            yield "é😀"
    finally:
        state["stopped"] = True
@plugin(name="state", input=True, output=True)
def show(_, context): return state
@plugin(name="call", input=True, output=True)
def call(spec, context): return context.invoke(spec, context.values)
serve()`,
    });
    const registry = openRegistry();
    registry.register(metaOf('echo'), (input) => input);
    registry.register(metaOf('refuse'), () => Promise.reject(PluginError.failure('NO', 'Not now')));
    const env = { PYTHONPATH: join(ROOT, 'examples/process') };
    await registerProcess(
      registry,
      { command: python, args: ['p.py'], cwd, env },
      { allow: ['echo', 'refuse'], onLog: () => undefined },
    );
    for await (const chunk of registry.stream('count', null)) {
      expect(chunk).toBe('é😀');
      break;
    }
    await soon(async () => expect(await registry.invoke('state', null)).toEqual({ made: 2, stopped: true }));
    expect(await registry.invoke('call', 'echo', { values: { user: 'ada' } })).toEqual({ user: 'ada' });
    expect(await rejectionOf(registry.invoke('call', 'refuse'))).toMatchObject({ reason: 'NO' });
    expect(await rejectionOf(registry.invoke('call', 'state'))).toMatchObject({
      code: 'PLUGIN_FAILED',
      message: like(/not allowed/),
    });
  });
});

describe.runIf(python)('a program', () => {
  it('gets a minimal environment, and its arguments as they are', async () => {
    vi.stubEnv('HOST_SECRET', 'hunter2');
    onTestFinished(() => void vi.unstubAllEnvs());
    const { run } = await raw({ env: { GIVEN: '$HOME; x', HOME: undefined } });
    const env = await run('write(id=id, result=dict(os.environ))');
    expect([env.GIVEN, env.HOST_SECRET, env.HOME, 'PATH' in env]).toEqual([
      '$HOME; x',
      undefined,
      undefined,
      true,
    ]);
    expect(await run('write(id=id, result=params["version"])')).toBe('v1.0');
  });

  it('has what is no message, or no answer to anything, go to the log', async () => {
    const { run, lines } = await raw();
    const noise = ['hello', '[1]', '{"id": 1}', '{"jsonrpc": "2.0", "id": "x", "result": 1}', 'null'];
    expect(
      await run(
        `for text in ${JSON.stringify(noise)}: print(text)\nwrite(method="news")\nwrite(id=id, result=1)`,
      ),
    ).toBe(1);
    expect(lines).toEqual(noise);
  });

  it.each([
    [
      'an error',
      'write(id=id, error={"code": 7, "message": "no", "data": {"name": "PluginError", "code": "INVALID_INPUT"}})',
      'PLUGIN_FAILED',
      /failed: no$/,
      true,
    ],
    ['an answer with no result', 'write(id=id)', 'PLUGIN_FAILED', /neither "result" nor "error"/, true],
    ['NaN', 'write(id=id, result=float("nan"))', 'PLUGIN_FAILED', /cannot be read/, true],
    [
      'bytes that are no UTF-8',
      `os.write(1, b'{"jsonrpc":"2.0","id":%d,"result":"\\xe9"}\\n' % id)`,
      'PLUGIN_FAILED',
      /cannot be read/,
      true,
    ],
    [
      'a chunk that nobody expects',
      'write(method="chunk", params={"call": id}); write(id=id, result=1)',
      'INVALID_OUTPUT',
      /does not say "stream: true"/,
      true,
    ],
    [
      'a line without end',
      'while True: sys.stdout.write("x" * 9999)',
      'PLUGIN_FAILED',
      /line over the limit of 100000 bytes/,
      false,
    ],
    ['an exit', 'sys.exit("last words")', 'PLUGIN_FAILED', /exited with code: 1.*last words/s, false],
    ['a native crash', 'os.kill(os.getpid(), 11)', 'PLUGIN_FAILED', /SIGSEGV/, false],
    ['a closed pipe', 'os.close(1); time.sleep(600)', 'PLUGIN_FAILED', /closed its standard output/, false],
    ['a loop', 'while True: pass', 'TIMEOUT', /did not answer/, false],
  ])('loses one call to %s', async (_, code, errorCode, message, survives) => {
    const { run } = await raw({ maxMessageBytes: 100_000, graceMs: survives ? 60_000 : 100 });
    const pid = await run(PID);
    const timeoutMs = errorCode === 'TIMEOUT' ? 100 : Infinity;
    expect(await rejectionOf(run(code, { timeoutMs }))).toMatchObject({
      code: errorCode,
      message: like(message),
    });
    expect((await run(PID)) === pid).toBe(survives);
    expect(isRunning(pid)).toBe(survives);
  });

  it('may write lines as .NET and Windows do, and in pieces', async () => {
    const { run } = await raw();
    const line = `b'\\xef\\xbb\\xbf{"jsonrpc":"2.0","id":%d,"result":"\\xc3\\xa9","error":null}\\r\\n' % id`;
    expect(await run(`for byte in ${line}: os.write(1, bytes([byte])); time.sleep(0.001)`)).toBe('é');
  });

  it('may not run ahead of the reader of its stream without end', async () => {
    const { registry } = await raw({}, [
      { ...RUN, stream: true },
      { ...RUN, name: 'plain' },
    ]);
    const chunks = registry.stream(
      'run',
      'for n in range(500): write(method="chunk", params={"call": id, "value": n})\nwrite(id=id, result=None)',
    );
    await chunks.next();
    await registry.invoke('plain', PID);
    const rest = async () => {
      for await (const n of chunks) expect(n).toBeLessThan(200);
    };
    expect(await rejectionOf(rest())).toMatchObject({
      code: 'INVALID_OUTPUT',
      message: like(/over 64 chunks/),
    });
  });

  it('is not killed for a cancel that it has had no chance to read', async () => {
    const { run } = await raw({ graceMs: 500 });
    const slow = run(`time.sleep(1.5); ${PID}`);
    expect((await rejectionOf(run(PID, { timeoutMs: 10 }))).code).toBe('TIMEOUT');
    expect(await slow).toBeTypeOf('number');
  });

  it('has no call replayed, restarts at once, and then later and later', async () => {
    const { registry, run } = await raw();
    const marks = join(scratch(), 'marks');
    const crash = `open(${JSON.stringify(marks)}, "a").write("x"); sys.exit(3)`;
    const results = await Promise.all([registry.tryInvoke('run', crash), registry.tryInvoke('run', crash)]);
    expect(results).toMatchObject([
      { error: { code: 'PLUGIN_FAILED' } },
      { error: { code: 'PLUGIN_FAILED' } },
    ]);
    expect(registry.status()).toMatchObject([
      { state: 'starting', error: { message: like(/is restarting.*code: 3/) } },
    ]);
    await soon(() => expect(registry.status()).toEqual([{ name: 'run', version: '1.0.0', state: 'ready' }]));
    expect(readFileSync(marks, 'utf8')).toBe('x');
    for (let crashes = 1; crashes < 6; crashes++)
      expect((await rejectionOf(run(crash))).code).toBe('PLUGIN_FAILED');
    expect(registry.status()).toMatchObject([
      { state: 'failed', error: { message: like(/restarts in 1\d{3} ms/) } },
    ]);
    expect((await rejectionOf(run(PID))).code).toBe('UNAVAILABLE');
    await soon(() => run(PID));
  });

  it('is judged like a replacement when a restart changes its types', async () => {
    const { registry, run, describeAs, onError } = await raw();
    describeAs({ ...RUN, version: '1.1.0', input: { type: ['string', 'number'] } });
    await rejectionOf(run('sys.exit()'));
    expect(await run('write(id=id, result=params["version"])')).toBe('1.1.0');
    await soon(() => expect(registry.list()).toMatchObject([{ version: '1.1.0' }]));
    expect(onError).not.toHaveBeenCalled();

    describeAs({ ...RUN, version: '1.2.0', input: { type: 'number' } });
    await rejectionOf(run('sys.exit()'));
    expect(await rejectionOf(run(PID))).toMatchObject({
      code: 'UNAVAILABLE',
      cause: { code: 'INCOMPATIBLE_VERSION', changes: expect.any(Array) },
    });
    describeAs({ ...RUN, version: '1.1.0', input: { type: ['string', 'number'] } });
    await soon(() => run(PID));
  });

  it.each([
    [[{ ...RUN, input: { pattern: '^(a*)*\\1$' } }], 'INVALID_SCHEMA', /linear time/],
    [[{ ...RUN, input: { $ref: 'file:///etc/hostname' } }], 'INVALID_SCHEMA', /nothing is fetched/],
    [[{ ...RUN, name: 'a@b' }], 'INVALID_SCHEMA', /name/],
    [[{ ...RUN, straem: true }], 'INVALID_SCHEMA', /did you mean "stream"/],
    [[RUN, null], 'INVALID_SCHEMA', /A meta is null/],
    [[RUN, RUN], 'DUPLICATE', /already registered/],
    [[], 'NOT_FOUND', /describes no plugin/],
  ])('is refused for the metas %j', async (metas, code, message) => {
    expect(await rejectionOf(raw({}, metas))).toMatchObject({ code, message: like(message) });
  });

  const speaks = (result: string) =>
    `import json\nprint(json.dumps({"jsonrpc": "2.0", "id": json.loads(input())["id"], "result": ${result}}))\ninput()`;
  it.each([
    [
      { args: ['-c', 'import nowhere'] },
      'UNAVAILABLE',
      /python3 -c import nowhere ended while loading: it exited with code: 1.*No module named 'nowhere'/s,
    ],
    [{ command: 'no-such-program' }, 'UNAVAILABLE', /no-such-program was not found/],
    [{ command: RAW }, 'UNAVAILABLE', /may not be run/],
    [{ cwd: '/no/such/folder' }, 'UNAVAILABLE', /working folder .no.such.folder does not exist/],
    [{ args: ['-c', 'print("Ready."); input(); input()'] }, 'TIMEOUT', /did not finish loading.*Ready\./s],
    [
      { args: ['-c', speaks('{"protocol": 2, "plugins": []}')] },
      'INCOMPATIBLE_VERSION',
      /protocol 2, and this host speaks protocol 1/,
    ],
    [{ args: ['-c', speaks('[]')] }, 'INVALID_SCHEMA', /must answer "describe" with/],
  ])('that cannot start is explained: %j', async (program, code, message) => {
    const options = { onLog: () => undefined, startTimeoutMs: code === 'TIMEOUT' ? 3000 : 100_000 };
    expect(
      await rejectionOf(registerProcess(openRegistry(), { command: python, ...program }, options)),
    ).toMatchObject({ code, message: like(message) });
  });

  const SPAWN = 'write(id=id, result=[os.getpid(), subprocess.Popen(["sleep", "600"]).pid])';

  it('ends with its registry, along with its own children', async () => {
    const { registry, run } = await raw({ graceMs: 100 });
    const pids = await run(`${SPAWN}; time.sleep(600)`);
    await registry.close();
    await soon(() => expect(pids.filter(isRunning)).toEqual([]));
  });

  it.each(['ends by itself', 'is killed'])('ends, even in a loop, with a host that %s', async (how) => {
    const file = join(scratch({ 'metas.json': JSON.stringify([RUN]) }), 'metas.json');
    const script = `import { PluginRegistry } from 'plugbound';
      import { registerProcess } from 'plugbound/process';
      const [{ invoke }] = await registerProcess(new PluginRegistry(), ${JSON.stringify({ command: python, args: [RAW, file] })});
      console.log(JSON.stringify(await invoke(${JSON.stringify(`${SPAWN}\nwhile True: pass`)})));
      ${how === 'is killed' ? 'setInterval(() => {}, 1000);' : ''}`;
    const host = spawn(process.execPath, ['--input-type=module', '-e', script], { cwd: ROOT });
    const pids = JSON.parse(String((await once(host.stdout, 'data'))[0]));
    onTestFinished(() => pids.filter(isRunning).forEach((pid) => process.kill(pid, 'SIGKILL')));
    if (how === 'is killed') host.kill('SIGKILL');
    await soon(() => expect(pids.filter(isRunning)).toEqual([]));
  });
});

describe.runIf(python)('plugbound new --language python', () => {
  const unittest = (cwd: string) => spawnSync(python, ['-m', 'unittest'], { cwd, encoding: 'utf8' });

  it('writes a plugin that passes its test and answers', () => {
    const [cwd, name] = [scratch(), `Zoë's "best\\Plugin"`];
    expect(plugbound(['new', name, '--language', 'python', '-o', 'p'], { cwd })).toMatchObject({
      status: 0,
      stderr: '',
    });
    expect(unittest(join(cwd, 'p'))).toMatchObject({ status: 0, stderr: like(/Ran 1 test.*OK\n/s) });
    expect(plugbound(['invoke', 'p/plugbound.yaml', name, '{"name":"Zoë"}'], { cwd }).stdout).toContain(
      'Hello, Zoë!',
    );
  });

  it.each([
    [
      'input: z.object({ text: z.string() }), output: z.object({ ok: z.boolean(), lines: z.array(z.int()) })',
      '{"text":"a"}',
    ],
    [
      "input: 'datetime', output: { fields: ['int64', 'uint64', 'datetime', 'bytes', 'time.Duration'].map((type, n) => ({ name: 'f' + n, type, required: true })) }, stream: true",
      '"2027-01-04T09:00:00Z"',
    ],
  ])('writes one that fits the contract { %s }', (types, input) => {
    const cwd = scratch({
      'c.js': `import { defineContract } from 'plugbound'; import * as z from 'zod';
        export default defineContract({ name: 'hook', version: '1.2.0', ${types} });`,
      'host.yaml': 'contracts: ./c.js\nplugins: [{ command: [python3, p/main.py] }]',
    });
    expect(plugbound(['new', 'p', '--language', 'python', '--implements', './c.js'], { cwd }).status).toBe(0);
    expect(unittest(join(cwd, 'p'))).toMatchObject({ status: 0, stderr: like(/OK\n/) });
    expect(plugbound(['invoke', 'host.yaml', 'p', input], { cwd })).toMatchObject({ status: 0, stderr: '' });
  });
});

it.runIf(python)(
  'runs rules of mdcheck in a worker, in Python and in the sandbox, under one contract',
  () => {
    const { status, stdout, stderr } = node(['--import', 'tsx', 'examples/mdcheck/main.ts'], {
      env: USER_ENV,
    });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    for (const finding of [
      /:16\b.*line 5 has the same heading/,
      /:18\b.*write <https:/,
      /:20\b.*ends in a full stop/,
    ])
      expect(stdout).toMatch(finding);
  },
);
