// Stands before the built patterns.ts. Node scans each CommonJS file that is imported, which for that one costs 30 ms.
const engine = require('./engine.cjs');

exports.HAS_LINEAR_ENGINE = engine.HAS_LINEAR_ENGINE;
exports.compilePattern = engine.compilePattern;
exports.compileUntrusted = engine.compileUntrusted;
