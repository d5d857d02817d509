// LUBM(1, 0)'s published row counts, after inference, under every layout. Takes the folder that has lubm1.nt.gz,
// univ-bench.owl and queries/.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ResultDocument } from '../src/answer/decode.js';
import { runCommand } from '../src/commands/commands.js';
import { localTask } from '../src/commands/local-task.js';
import { STRATEGIES } from '../src/partition/options.js';
import { Store } from '../src/store/store.js';

/** Guo, Pan and Heflin, "LUBM: A Benchmark for OWL Knowledge Base Systems", queries 1 to 14. */
const PUBLISHED = '4 0 6 34 719 7790 67 7790 208 4 224 15 1 5916';

const [data] = process.argv.slice(2);
if (!data) {
  console.error('Usage: npm run test:lubm -- DIR, where DIR holds lubm1.nt.gz, univ-bench.owl and queries/');
  process.exit(2);
}
const queries = readdirSync(join(data, 'queries'))
  .sort()
  .map((name) => readFileSync(join(data, 'queries', name), 'utf8'));

async function check(store: Store, label: string): Promise<void> {
  const counts: number[] = [];
  const send = async ({ chunks }: ResultDocument): Promise<void> => {
    const parts: Uint8Array[] = [];
    for await (const chunk of chunks) parts.push(chunk);
    counts.push(JSON.parse(Buffer.concat(parts).toString()).results.bindings.length);
  };
  for (const text of queries) await runCommand('query', { text }, localTask(store, { send }));
  const found = counts.join(' ');
  console.log(found === PUBLISHED ? `ok    ${label}` : `FAIL  ${label}: ${found}, not ${PUBLISHED}`);
  if (found !== PUBLISHED) process.exitCode = 1;
}

for (const strategy of STRATEGIES) {
  const folder = mkdtempSync(join(tmpdir(), 'sparqlp-lubm-'));
  const store = new Store(folder, { create: true });
  try {
    const task = localTask(store);
    await runCommand('load', { paths: ['lubm1.nt.gz', 'univ-bench.owl'].map((name) => join(data, name)) }, task);
    if (strategy !== 'dap') await runCommand('partition', { strategy }, task);
    await runCommand('infer', { rules: 'owl-horst' }, task);
    await check(store, `${strategy}, laid out before inference`);
    for (const partitions of [2, 8, 100]) {
      await runCommand('partition', { strategy, partitions }, task);
      await check(store, `${strategy}, k = ${partitions}`);
    }
  } finally {
    store.close();
    rmSync(folder, { recursive: true });
  }
}
