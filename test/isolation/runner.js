// Calls the function whose source text it is given, with its context.
const any = { node: 'any' };

export default {
  meta: { name: 'run', input: any, output: any },
  plugin: (code, context) => (0, eval)(code)(context),
};
