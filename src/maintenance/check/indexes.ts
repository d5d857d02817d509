// Each current pattern index against a fresh evaluation of its definition.
import { crc32 } from 'node:zlib';
import { subpatterns } from '../../algebra/traverse.js';
import type { Task } from '../../engine/task.js';
import { absentValue, directSolver, evaluateValues } from '../../patterns/build/evaluate.js';
import { Catalog, type IndexVersion, isSnapshot } from '../../patterns/catalog.js';
import type { Definition } from '../../patterns/definition.js';
import { definitionOf } from '../../patterns/parse-definition.js';
import { KEY_HASH_BITS } from '../../patterns/values/key-value.js';
import { entriesOf } from '../../patterns/values/page.js';
import { type Row, rowsOf } from '../../patterns/values/rows.js';
import { SqliteValues } from '../../patterns/values/sqlite-values.js';
import { termIdentity } from '../../rdf/term.js';
import { XSD } from '../../rdf/vocabulary.js';
import type { Database } from '../../storage/database.js';
import { type Findings, faultOf } from './findings.js';

interface Difference {
  what: string;
  /** The part of the definition that allows more than one right answer here, if any does. */
  allowedBy?: string;
}

export async function checkIndexes(task: Task, findings: Findings): Promise<void> {
  for (const index of Catalog.of(task.store.database).served()) {
    const where = `the index ${index.name}`;
    if (index.state !== 'current' || isSnapshot(index)) {
      findings.leaveUnverified(where, isSnapshot(index) ? 'it is a snapshot of a SERVICE' : 'it awaits rebuilding');
      continue;
    }
    if (index.redis !== undefined) {
      findings.leaveUnverified(where, 'its rows are in Redis');
      continue;
    }
    const found = await differenceOf(index, task, findings).catch((error): Difference => ({ what: faultOf(error) }));
    if (found?.allowedBy) findings.leaveUnverified(where, `${found.what}, which ${found.allowedBy} allows`);
    else if (found) findings.add(where, `${found.what}; REFRESH builds it again`);
  }
}

async function differenceOf(index: IndexVersion, task: Task, findings: Findings): Promise<Difference | undefined> {
  const { database } = task.store;
  const definition = definitionOf(index);
  const solve = directSolver(task.store, task.budget, definition.planOptions(index.unionDefaultGraph));
  const values = new SqliteValues(database);
  const width = index.variables.length;
  const choices = choicesOf(definition);
  let allowed: Difference | undefined;
  let keys = 0;
  let fresh = new RowDigest();

  const options = { folder: database.folder, memoryBytes: task.settings.queryMemoryBytes / 2 };
  for await (const chunks of evaluateValues(definition, solve, options)) {
    findings.tick();
    for (const chunk of chunks) {
      if (chunk.first === 0) fresh = new RowDigest();
      fresh.add(rowsOf(chunk, width));
      if (fresh.rows < chunk.total) continue;
      keys++;
      const stored = new RowDigest();
      for (const part of values.chunks(index.id, chunk.key, { offset: 0 })) stored.add(rowsOf(part, width));
      if (stored.equals(fresh) && (stored.rows > 0 || values.get(index.id, chunk.key))) continue;
      const what = `its rows for (${chunk.key.replaceAll('\t', ', ').slice(0, 200)}) differ from its query's`;
      const sums = fresh.hasFloats ? choices.floats : undefined;
      const allowedBy = choices.any ?? sums ?? (stored.rows === fresh.rows ? choices.rows : undefined);
      if (!allowedBy) return { what };
      allowed ??= { what, allowedBy };
    }
  }
  const storedKeys = countKeys(database, index.id);
  if (storedKeys !== keys) {
    const what = `it has ${storedKeys} keys, and its query ${keys}`;
    return { what, allowedBy: choices.any ?? allowed?.allowedBy };
  }
  if (!new RowDigest().add(index.absent).equals(new RowDigest().add(await absentValue(definition, solve)))) {
    return { what: "its rows for an absent key differ from its query's" };
  }
  return allowed;
}

/** What leaves an evaluation free to choose: anything, which rows a key has but not how many, or rounding. */
function choicesOf({ statement }: Definition): { any?: string; rows?: string; floats?: string } {
  const { pattern } = statement.query;
  const patterns = subpatterns(pattern);
  const names = patterns.flatMap((node) => (node.type === 'group' ? node.aggregates.map(({ name }) => name) : []));
  const aggregate = (...among: string[]): string | undefined => names.find((it) => among.includes(it))?.toUpperCase();
  const hasInnerSlice = patterns.some((node) => node.type === 'slice' && node !== pattern);
  return {
    any: hasInnerSlice ? "a subquery's LIMIT or OFFSET" : aggregate('sample', 'group_concat'),
    rows: pattern.type === 'slice' ? 'LIMIT or OFFSET' : aggregate('min', 'max'),
    floats: aggregate('sum', 'avg'),
  };
}

function countKeys(database: Database, version: number): number {
  const pages = database.statement(`SELECT data FROM index_pages WHERE id >> ${KEY_HASH_BITS} = ?`).pluck();
  let keys = 0;
  for (const page of pages.iterate(version)) keys += entriesOf(page as Buffer).length;
  return keys;
}

/** Equal for the same rows in any order. */
class RowDigest {
  rows = 0;
  hasFloats = false;
  private sum = 0;

  add(rows: Row[]): this {
    for (const row of rows) {
      const text = row.map((term) => term && termIdentity(term)).join('\t');
      this.hasFloats ||= text.includes(`${XSD}double>`) || text.includes(`${XSD}float>`);
      this.sum = (this.sum + crc32(text)) % 2 ** 48;
    }
    this.rows += rows.length;
    return this;
  }

  equals(other: RowDigest): boolean {
    return this.rows === other.rows && this.sum === other.sum;
  }
}
