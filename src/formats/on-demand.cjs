// Node's form of on-demand.ts and model/libraries.ts. It requires CommonJS builds, since an ES module cannot be
// required while an `import()` elsewhere is loading one of its dependencies.
let yaml, tonyClauses, zod;

/** The host has loaded Zod already, most likely as an ES module. Sharing that saves loading a second copy. */
function requireZod() {
  try {
    return require('./zod.js');
  } catch {
    return require('zod/v4/core');
  }
}

exports.loadYaml = () => (yaml ??= require('./yaml.cjs'));
exports.loadTonyClauses = () => (tonyClauses ??= require('./tony-clauses.cjs'));
exports.loadZod = () => (zod ??= requireZod());

let emitter, range, compare;
exports.loadEmitter = () => (emitter ??= require('eventemitter3'));
exports.loadRange = () => (range ??= require('semver/classes/range.js'));
exports.loadCompare = () => (compare ??= require('semver/functions/compare.js'));
exports.loadSubset = () => require('semver/ranges/subset.js');
