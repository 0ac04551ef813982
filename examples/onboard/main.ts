// Onboards the ledger in src/ into a temporary folder, and shows what came of it. To keep the package and serve it:
//   plugbound onboard examples/onboard/src -o ledger-service
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onboard } from 'plugbound/source';

const out = mkdtempSync(join(tmpdir(), 'ledger-'));
try {
  const { ok, proto, checks } = await onboard(new URL('src', import.meta.url), { out });
  console.log(readFileSync(proto, 'utf8'));
  for (const { name, passed, detail, problems } of checks) {
    console.log(passed ? 'passed' : 'FAILED', `${name} (${detail})`, ...problems);
  }
  if (!ok) process.exitCode = 1;
} finally {
  rmSync(out, { recursive: true });
}
