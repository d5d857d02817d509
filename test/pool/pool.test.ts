import { execFileSync } from 'node:child_process';
import { beforeAll, describe, expect, it } from 'vitest';
import { SparqlpError } from '../../dist/src/errors.js';
import { CREDITS } from '../../dist/src/pool/messages.js';
import { busyThreads, ENDLESS, HUGE, NUMBERS, poolWith, RUNAWAY, until } from '../support/server.js';
import { PREFIXES } from '../support/store.js';

async function answer(pool, text, options) {
  const { chunks } = await pool.document('query', { text: PREFIXES + text, format: 'tsv' }, options);
  const parts = [];
  for await (const chunk of chunks) parts.push(chunk);
  return Buffer.concat(parts).toString();
}

describe('a pool', () => {
  let pool;
  beforeAll(async () => {
    pool = await poolWith(NUMBERS);
  });

  it('hands over a small document whole', async () => {
    const { mediaType, chunks } = await pool.document('query', { text: 'ASK {}' });
    expect(mediaType).toBe('application/sparql-results+json');
    expect(chunks.map((chunk) => JSON.parse(`${Buffer.from(chunk)}`).boolean)).toEqual([true]);
  });

  it('streams a large one without loss', async () => {
    const lines = (await answer(pool, 'SELECT * { ?a :n ?x . ?b :n ?y }')).split('\n');
    expect(new Set(lines.slice(1, -1)).size).toBe(200 * 200);
    expect(lines).toHaveLength(200 * 200 + 2);
  });

  it('keeps concurrent answers apart', async () => {
    const answers = await Promise.all(Array.from({ length: 200 }, (_, n) => answer(pool, `SELECT ?s { ?s :n ${n} }`)));
    expect(answers).toEqual(answers.map((_, n) => `?s\n<http://example.org/s${n}>\n`));
  });

  it('brings errors across intact', async () => {
    const error = await pool.run('query', { text: 'SELECT *\n{ ?' }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(SparqlpError);
    expect(error).toMatchObject({ code: 'syntax', place: { line: 2, column: 3 } });
  });

  it('holds a worker back until its chunks are read, and frees it when they are abandoned', async () => {
    const { chunks } = await pool.document('query', { text: HUGE });
    await until(() => chunks.unread === CREDITS);
    expect(await answer(pool, 'ASK {}')).toBe('true\n');
    expect(chunks.unread).toBe(CREDITS);
    await chunks.return();
    await until(() => busyThreads(pool) === 0);
  });

  it('gives up on a caller that stops reading', async () => {
    const { chunks } = await pool.document('query', { text: HUGE }, { patienceMs: 50 });
    await until(() => busyThreads(pool) === 0);
    await expect(chunks.next()).rejects.toThrow(/stopped reading/);
  });

  it('cancels by signal, before and during a run', async () => {
    const early = pool.run('query', { text: 'ASK {}' }, { signal: AbortSignal.abort() });
    await expect(early).rejects.toMatchObject({ code: 'cancelled' });
    const late = pool.run('query', { text: ENDLESS }, { signal: AbortSignal.timeout(50) });
    await expect(late).rejects.toMatchObject({ code: 'cancelled' });
    await until(() => busyThreads(pool) === 0);
  });

  it('passes on every warning, and the failure of an upload', async () => {
    const warnings = [];
    const onProgress = ({ warning }) => warning && warnings.push(warning);
    const call = { paths: ['-'], format: 'ntriples', lenient: true };
    await pool.run('load', call, { input: [Buffer.from('bad\n'.repeat(50))], onProgress });
    expect(warnings).toHaveLength(50);

    async function* input() {
      yield Buffer.from('<urn:half> <urn:p> <urn:o> .\n');
      throw new Error('unplugged');
    }
    await expect(pool.run('load', call, { input: input() })).rejects.toThrow('unplugged');
    expect(await answer(pool, 'ASK { <urn:half> ?p ?o }')).toBe('false\n');
  });

  it('reports a cancelled write by what it really did', async () => {
    for (let n = 0; n < 40; n++) {
      const text = `INSERT DATA { <urn:race> <urn:p> ${n} }`;
      const running = pool.run('update', { text });
      await new Promise((resolve) => (n % 4 ? setTimeout(resolve, n % 4) : resolve()));
      for (const thread of pool.lanes.writer.threads) thread.stop(new SparqlpError('cancelled', 'cancelled'));
      const succeeded = await running.then(
        () => true,
        () => false,
      );
      expect(await answer(pool, `ASK { <urn:race> <urn:p> ${n} }`)).toBe(`${succeeded}\n`);
    }
  });

  it('terminates a writer that does not listen, which undoes its transaction', async () => {
    const text = `${PREFIXES}INSERT DATA { :lost :p 1 }; INSERT { :lost :p 2 } WHERE { ?s :n ?n ${RUNAWAY} }`;
    await expect(pool.run('update', { text }, { timeoutMs: 200 })).rejects.toMatchObject({ code: 'timeout' });
    expect(await pool.run('update', { text: `${PREFIXES}DELETE WHERE { :lost :p ?o }` })).toMatchObject({ deleted: 0 });
  });

  it('does not keep an idle process alive, even with a result left unread', () => {
    const script = `
      import { Pool } from '${new URL('../../dist/src/pool/pool.js', import.meta.url)}';
      const pool = new Pool(${JSON.stringify(pool.folder)});
      console.log((await pool.document('query', { text: ${JSON.stringify(HUGE)}, format: 'csv' })).mediaType);`;
    const output = execFileSync(process.execPath, ['--input-type=module', '-e', script], { timeout: 60_000 });
    expect(`${output}`).toBe('text/csv\n');
  });
});

describe('a pool with one reader', () => {
  let pool;
  beforeAll(async () => {
    pool = await poolWith(NUMBERS, { workers: 1, queueLength: 1, settings: { queryMemoryBytes: 1 << 20 } });
  });

  it('bounds its queue, and replaces a thread that is stuck in a regular expression', async () => {
    await answer(pool, 'ASK {}');
    const [stuckThread] = pool.lanes.reader.threads;
    const stuck = answer(pool, `ASK { ?s :n ?n ${RUNAWAY} }`, { timeoutMs: 500 });
    const waiting = answer(pool, 'ASK {}');
    await expect(answer(pool, 'ASK {}')).rejects.toThrow(/already waiting.*--queue/);
    await expect(stuck).rejects.toMatchObject({ code: 'timeout' });
    expect(await waiting).toBe('true\n');
    expect(pool.lanes.reader.threads.has(stuckThread)).toBe(false);
  });

  it('loses only the request that runs out of heap', async () => {
    const greedy = answer(pool, `ASK { FILTER(1 IN (${'?x,'.repeat(3_000_000)} 1)) }`);
    const next = answer(pool, 'ASK {}');
    await expect(greedy).rejects.toMatchObject({ code: 'limit' });
    expect(await next).toBe('true\n');
  });

  it('takes the thread from a result that lies unread while others wait', async () => {
    const { chunks } = await pool.document('query', { text: HUGE });
    await until(() => chunks.unread === CREDITS);
    const waiting = answer(pool, 'ASK {}');
    pool.lanes.reader.supervise(Date.now() + 60_000);
    await expect(chunks.next()).rejects.toMatchObject({ code: 'busy' });
    expect(await waiting).toBe('true\n');
  });

  it('cancels what runs when it closes, and refuses more', async () => {
    const running = expect(pool.run('query', { text: ENDLESS })).rejects.toThrow('the store is closed');
    await pool.close();
    await running;
    await expect(pool.run('query', { text: 'ASK {}' })).rejects.toThrow('the store is closed');
  });
});

it('grows past slow queries, and shrinks when idle', async () => {
  const pool = await poolWith(NUMBERS, { workers: 16, idleMs: 50 });
  const { chunks } = await pool.document('query', { text: HUGE });
  const others = [await pool.document('query', { text: HUGE }), await pool.document('query', { text: HUGE })];
  expect(busyThreads(pool)).toBe(3);
  for (const stream of [chunks, ...others.map((other) => other.chunks)]) await stream.return();
  await until(() => pool.lanes.reader.threads.size === 1);
});

it('bounds the memory of all requests together', async () => {
  const pool = await poolWith(NUMBERS, { memoryBytes: 1 << 20, settings: { queryMemoryBytes: 1 << 30 } });
  const [{ options }] = pool.lanes.reader.threads;
  const sorted = { text: `${PREFIXES}SELECT * { ?a :n ?x . ?b :n ?y . ?c :n ?z FILTER(?z < 40) } ORDER BY ?y ?x ?z` };
  // As if other requests held nearly all.
  options.memory.megabytes[0] = 1020;
  await expect(pool.document('query', sorted)).rejects.toMatchObject({ code: 'busy' });
  expect(await answer(pool, 'SELECT ?x { ?a :n ?x } ORDER BY ?x LIMIT 0')).toBe('?x\n');
  expect(options.memory.megabytes[0]).toBe(1020);
});
