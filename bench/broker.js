import { spawn } from 'node:child_process';
import { delimiter } from 'node:path';

/** Gives the URL of a broker on loopback, which ends with this process. */
export function startBroker() {
  const env = { ...process.env, PATH: `${process.env.PATH}${delimiter}/usr/sbin` };
  const broker = spawn('nats-server', ['--addr', '127.0.0.1', '--port', '-1'], { env });
  process.on('exit', () => broker.kill());
  let printed = '';
  return new Promise((resolve, reject) => {
    broker.on('error', () => reject(new Error('This benchmark needs nats-server on the PATH')));
    broker.on('exit', () => reject(new Error(`nats-server ended:\n${printed}`)));
    broker.stderr.on('data', (chunk) => {
      const [, address] = /client connections on (\S+)[^]*Server is ready/.exec((printed += chunk)) ?? [];
      if (!address) return;
      for (const handle of [broker, broker.stdout, broker.stderr]) handle.unref();
      resolve(`nats://${address}`);
    });
  });
}
