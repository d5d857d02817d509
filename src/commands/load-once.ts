import { createHash } from 'node:crypto';
import { realpath, stat } from 'node:fs/promises';
import type { Task } from '../engine/task.js';
import { type LoadReport, loadDocuments } from '../ingest/load.js';
import type { RdfDocument } from '../input/document.js';
import { findDocuments, loadHooks, writeLoad } from './load.js';

export interface LoadOnceReport extends LoadReport {
  /** Files that an earlier run had loaded. */
  known: number;
}

/** What the store remembers of a file, in its settings. */
interface Visit {
  document: RdfDocument;
  key: string;
  /** Size and time of change, which save reading the file again. */
  stamp: string;
}

/** Loads the files that it has not loaded before: a second load would add their blank nodes a second time. */
export async function run({ paths }: { paths: string[] }, task: Task): Promise<LoadOnceReport> {
  const { store } = task;
  const { database } = store;
  const found = await findDocuments({ paths }, task);
  const streams = found.filter(({ size }) => size === undefined);
  const visits = await Promise.all(found.filter(({ size }) => size !== undefined).map(visitOf));
  const unsure = visits.filter(({ key, stamp }) => !database.setting<string>(key)?.startsWith(stamp));
  if (unsure.length + streams.length === 0) return { read: 0, added: 0, skipped: 0, known: found.length };

  const report = await writeLoad(task, async () => {
    const documents = [...streams];
    for (const { document, key, stamp } of unsure) {
      const hash = await hashOf(document, task);
      const earlier = database.setting<string>(key);
      database.set(key, stamp + hash);
      if (earlier?.endsWith(hash)) continue;
      const warning = `${document.name}: changed since it was loaded; what it held before stays in the store`;
      if (earlier) task.progress({ stage: 'reading', warning });
      documents.push(document);
    }
    return { ...(await loadDocuments(store, documents, loadHooks(task))), known: found.length - documents.length };
  });
  if (report.added > 0) store.compact();
  return report;
}

async function visitOf(document: RdfDocument): Promise<Visit> {
  const path = await realpath(document.name);
  const { size, mtimeMs } = await stat(path);
  return { document, key: `loaded ${path}`, stamp: `${size} ${mtimeMs} ` };
}

async function hashOf(document: RdfDocument, { budget }: Task): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of document.open()) {
    budget.check();
    hash.update(chunk);
  }
  return hash.digest('hex');
}
