import { transformSync } from 'esbuild';
import { generateTypeScript } from 'plugbound/codegen';
import * as runtime from 'plugbound/runtime';

export function sourceOf(type) {
  const input = { node: 'ref', name: 'In', resolve: () => type };
  return generateTypeScript({ name: 'demo', input, output: { node: 'any' } });
}

/** The exports of the module that is generated for a type: `inFromMap` and `inToMap`. */
export function generated(type) {
  const module = { exports: {} };
  new Function('module', 'require', transformSync(sourceOf(type), { loader: 'ts', format: 'cjs' }).code)(
    module,
    () => runtime,
  );
  return module.exports;
}
