// The program of a sandbox's thread: it runs QuickJS, and holds it to its limits.
import { readFileSync } from 'node:fs';
import { workerData, type MessagePort } from 'node:worker_threads';
import type { QuickJSHandle } from 'quickjs-emscripten';
import { MAX_DELAY_MS } from '../../call/activity.ts';
import { messageOf } from '../../model/error.ts';
import { ownPath } from '../../node/own-package.ts';
import { tooLarge } from '../../remote/errors.ts';
import { LINK, MAX_UNREAD, METER, weightOf, type FromThread, type Natives, type ThreadData } from './link.ts';
import { createMachine } from './machine.ts';
import { compute } from './natives.ts';
import { Ration } from './ration.ts';
import { BUNDLE, stackMapper } from './stacks.ts';

const MAX_LOG_TEXT = 2 ** 16;

const { port, engine, code, map, memoryMb, maxBytes, meter } = workerData as ThreadData & {
  port: MessagePort;
};
const mapStacks = stackMapper(map);
/** Milliseconds of running while no call is under way: a second at once, and a tenth of the time in the long run. */
const idleTime = new Ration(1000, 0.1);
/** Characters for the log: a megabyte at once, and 100 kB a second in the long run. */
const logRoom = new Ration(2 ** 20, 100);
let isLogFull = false;
let wake: NodeJS.Timeout | undefined;
let countedAt = 0;

function end(why: string): never {
  port.postMessage({ kind: 'end', text: why } satisfies FromThread);
  return process.exit();
}

function post(message: FromThread, text: string): void {
  for (let unread; (unread = Atomics.load(meter, METER.toHost)) > MAX_UNREAD;)
    Atomics.wait(meter, METER.toHost, unread, 100);
  Atomics.add(meter, METER.toHost, weightOf(text));
  port.postMessage(message);
}

const natives: Natives = {
  send(message) {
    const text = mapStacks(message);
    if (text.length * 3 > maxBytes && Buffer.byteLength(text) > maxBytes)
      end(`it sent a message ${tooLarge(maxBytes)}`);
    post(text, text);
  },
  log(given) {
    const line = mapStacks(given.slice(0, MAX_LOG_TEXT));
    const wasFull = isLogFull;
    isLogFull = !logRoom.take(
      line.split('\n').reduce((sum, one) => sum + weightOf(one), 0),
      wasFull ? MAX_LOG_TEXT : 0,
    );
    const text = isLogFull ? 'The plugin logs too much, so some lines are left out' : line;
    if (!isLogFull || !wasFull) post({ kind: 'log', text }, text);
  },
  wakeIn(ms) {
    clearTimeout(wake);
    wake = setTimeout(() => enter(onWake), Math.min(Math.max(1, Number(ms) || 0), MAX_DELAY_MS));
  },
  compute,
};

/** The host's time limits end a call that loops. This ends a loop that no call waits for. */
function countTime(): false {
  const now = performance.now();
  if (Atomics.load(meter, METER.isBusy) === 0 && !idleTime.take(now - countedAt))
    end('it kept running outside any call');
  countedAt = now;
  return false;
}

const vm = await createMachine(engine, memoryMb, () => end(`it ran out of its ${memoryMb} MB of memory`));

function fail(error: QuickJSHandle): never {
  return end(`it failed: ${messageOf(vm.dump(error)).slice(0, 1000)}`);
}

function settle(result: { error?: QuickJSHandle | undefined; dispose(): void }): void {
  if (result.error) fail(result.error);
  result.dispose();
}

/** Calls a function within QuickJS, and runs the promises that follow from it. */
function enter(callback: QuickJSHandle, text?: string): void {
  countedAt = performance.now();
  const argument = text === undefined ? vm.undefined : vm.newString(text);
  const result = vm.callFunction(callback, vm.undefined, argument);
  if (result.error) fail(result.error);
  if (vm.typeof(result.value) === 'string') natives.send(vm.getString(result.value));
  result.dispose();
  argument.dispose();
  if (vm.runtime.hasPendingJob()) settle(vm.runtime.executePendingJobs());
  countTime();
}

const link = vm.newObject();
for (const [name, native] of Object.entries(natives) as [string, (text: string) => string | undefined][]) {
  const callable = vm.newFunction(name, (argument?: QuickJSHandle) => {
    const answer = native(argument ? vm.getString(argument) : '');
    return answer === undefined ? undefined : vm.newString(answer);
  });
  vm.setProp(link, name, callable);
}
vm.setProp(link, 'maxBytes', vm.newNumber(maxBytes));
vm.setProp(vm.global, LINK, link);
const globals = readFileSync(ownPath('dist/isolation/sandbox/within/globals.js'), 'utf8');
settle(vm.evalCode(globals, 'globals.js', { type: 'global' }));
const onWake = vm.getProp(link, 'onWake');
settle(vm.evalCode(code, BUNDLE, { type: 'module' }));
const onMessage = vm.getProp(link, 'onMessage');
vm.runtime.setInterruptHandler(countTime);

port.on('message', (text: string) => {
  Atomics.sub(meter, METER.toGuest, weightOf(text));
  enter(onMessage, text);
});
