// One round of a workload. The contenders' processes take short turns, so that a slow spell of the machine hits all.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { CONTENDERS } from './contenders.js';

export const TURNS = 40;

function start(name, workload) {
  const execArgv = ['--expose-gc', ...(CONTENDERS[name].flags ?? [])];
  const child = fork(new URL('measure.js', import.meta.url), [name, ...workload.split(' ')], { execArgv });
  const failed = once(child, 'close').then(() => Promise.reject(new Error(`${name} failed on ${workload}`)));
  return async (message) => {
    if (message !== undefined) child.send(message);
    return (await Promise.race([once(child, 'message'), failed]))[0];
  };
}

/** For each name: the nanoseconds a call in each turn, and the bytes that a call allocates. */
export async function runRound(names, workload) {
  const players = [];
  for (const name of names) {
    const ask = start(name, workload);
    await ask();
    players.push({ name, ask, turns: [] });
  }
  for (let turn = 0; turn < TURNS; turn++)
    for (const { ask, turns } of players) turns.push((await ask(true)).ns);
  const results = {};
  for (const { name, ask, turns } of players) results[name] = { turns, ...(await ask(false)) };
  return results;
}
