// The far end of a bare echo: it parses a request and writes the answer, and checks nothing.
import { parentPort } from 'node:worker_threads';

const answer = (text) => {
  const { jsonrpc, id, input, params } = JSON.parse(text);
  return JSON.stringify(jsonrpc ? { jsonrpc, id, result: params.input } : { id, result: input });
};

const kind = process.argv[2];
if (kind === 'worker') parentPort.on('message', (text) => parentPort.postMessage(answer(text)));

if (kind === 'process') {
  let rest = '';
  process.stdin.setEncoding('utf8').on('data', (text) => {
    const lines = (rest + text).split('\n');
    rest = lines.pop();
    for (const line of lines) process.stdout.write(`${answer(line)}\n`);
  });
}

if (kind === 'sandbox') {
  const vm = (await (await import('quickjs-emscripten')).getQuickJS()).newContext();
  const within = vm.unwrapResult(vm.evalCode(String(answer)));
  parentPort.on('message', (text) => {
    const result = vm.newString(text).consume((request) => vm.callFunction(within, vm.undefined, request));
    parentPort.postMessage(vm.unwrapResult(result).consume(vm.getString));
  });
}
