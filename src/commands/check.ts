import type { Task } from '../engine/task.js';
import { checkDictionary } from '../maintenance/check/dictionary.js';
import { checkFile } from '../maintenance/check/file.js';
import { type CheckReport, Findings, faultOf } from '../maintenance/check/findings.js';
import { checkIndexes } from '../maintenance/check/indexes.js';
import { checkQuads } from '../maintenance/check/quads.js';
import { checkTables } from '../maintenance/check/tables.js';

/** Each stage takes for granted what those before it have verified, so the first that finds damage is the last. */
const STAGES: Record<string, (task: Task, findings: Findings) => void | Promise<void>> = {
  'checking the file and its blocks': ({ store }, findings) => {
    checkFile(store.database, findings);
    checkTables(store, findings);
  },
  'checking the dictionary': ({ store }, findings) => checkDictionary(store, findings),
  'checking the quads': ({ store }, findings) => checkQuads(store, findings),
  'checking the pattern indexes': checkIndexes,
};

/** Verifies one snapshot and changes nothing. What is cached is trusted, so the connection should be new. */
export async function run(_: Record<string, never>, task: Task): Promise<CheckReport> {
  let stage = '';
  const findings = new Findings(() => {
    task.budget.check();
    task.progress({ stage });
  });
  await task.store
    .read(async () => {
      for (const [name, check] of Object.entries(STAGES)) {
        stage = name;
        if (findings.report.problemCount === 0) await check(task, findings);
      }
    })
    .catch((error) => findings.add('the store', faultOf(error)));
  return findings.report;
}
