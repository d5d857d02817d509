// What every implementation of `KeyValueStore` must do.
import { expect, it } from 'vitest';
import { keyHash } from '../../dist/src/patterns/values/key-value.js';
import { chunkOf, rowsOf } from '../../dist/src/patterns/values/rows.js';
import { seededRandom } from '../support/random.js';

const rowsFor = (key, count) =>
  Array.from({ length: count }, (_, n) => [
    `"é${n % 2 ? 'é' : 'è'} ${n} ${key.length}"`,
    n % 3 ? `<urn:ké${n}>` : null,
  ]);

function chunksFor(key, rows, chunkRows = 500) {
  const firsts = Array.from({ length: Math.max(1, Math.ceil(rows.length / chunkRows)) }, (_, n) => n * chunkRows);
  return firsts.map((first) => ({
    ...chunkOf(rows.slice(first, first + chunkRows), key),
    first,
    hash: keyHash(key),
    total: rows.length,
  }));
}

async function chunksIn(values, version, key, window) {
  const chunks = [];
  for await (const chunk of values.chunks(version, key, window)) chunks.push(chunk);
  return chunks;
}

async function read(values, version, key) {
  if (!(await values.get(version, key))) return undefined;
  return (await chunksIn(values, version, key, { offset: 0 })).flatMap((chunk) => rowsOf(chunk, 2));
}

function collidingKeys() {
  const seen = new Map();
  for (let n = 0; ; n++) {
    const key = `<urn:${n}>`;
    if (seen.has(keyHash(key))) return [seen.get(keyHash(key)), key];
    seen.set(keyHash(key), key);
  }
}

/** @param create gives an empty store */
export function testKeyValueStore(create) {
  it('tells a value without rows from no value, and keeps versions apart', async () => {
    const values = await create();
    await values.put(1, [...chunksFor('', rowsFor('', 2)), ...chunksFor('"a"\t"b"', [])], 7);
    await values.put(2, chunksFor('', rowsFor('', 3)), 8);
    expect(await values.get(1, '"a"\t"b"')).toMatchObject({ rows: 0, stamp: 7 });
    expect(await values.get(2, '"a"\t"b"')).toBeUndefined();
    expect(await values.get(3, '')).toBeUndefined();
    expect(await read(values, 1, '')).toEqual(rowsFor('', 2));
    expect(await read(values, 2, '')).toEqual(rowsFor('', 3));
  });

  it('gives only the chunks of a window, also of a value put in several calls', async () => {
    const values = await create();
    for (const chunk of chunksFor('k', rowsFor('k', 2200))) await values.put(1, [chunk], 0);
    const firsts = async (window) => (await chunksIn(values, 1, 'k', window)).map(({ first }) => first);
    expect(await firsts({ offset: 999, limit: 2 })).toEqual([500, 1000]);
    expect(await firsts({ offset: 1000, limit: 500 })).toEqual([1000]);
    expect(await firsts({ offset: 2100 })).toEqual([2000]);
    expect(await firsts({ offset: 2200 })).toEqual([]);
    expect(await firsts({ offset: 5, limit: 0 })).toEqual([]);
    expect(await read(values, 1, 'k')).toEqual(rowsFor('k', 2200));
  });

  it('keeps keys of equal hash apart', async () => {
    const values = await create();
    const [one, other] = collidingKeys();
    await values.put(1, chunksFor(one, rowsFor(one, 1)), 0);
    expect(await values.get(1, other)).toBeUndefined();
    await values.put(1, chunksFor(other, rowsFor(other, 2)), 0);
    await values.remove(1, [one]);
    expect([await read(values, 1, one), await read(values, 1, other)]).toEqual([undefined, rowsFor(other, 2)]);
  });

  it('follows a map through random changes, and accounts for its size', async () => {
    const values = await create();
    const random = seededRandom(1);
    const keys = Array.from({ length: 600 }, (_, n) => `<urn:ké${n}>`);
    const model = new Map();
    const size = { keys: 0, rows: 0, bytes: 0 };
    const count = (change) => {
      for (const field of Object.keys(size)) size[field] += change[field];
    };
    for (let step = 0; step < 200; step++) {
      const some = [...new Set(Array.from({ length: random.pick([1, 1, 5, 80]) }, () => random.pick(keys)))];
      if (random.chance(0.4)) {
        count(await values.remove(1, some));
        for (const key of some) model.delete(key);
        continue;
      }
      for (const key of some) model.set(key, rowsFor(key, random.chance(0.02) ? 700 : random.pick([0, 1, 3, 20, 90])));
      count(
        await values.put(
          1,
          some.flatMap((key) => chunksFor(key, model.get(key))),
          step,
        ),
      );
    }
    for (const key of keys) expect(await read(values, 1, key)).toEqual(model.get(key));
    expect(size).toMatchObject({ keys: model.size, rows: [...model.values()].flat().length });
    count(await values.remove(1, keys));
    expect(size).toEqual({ keys: 0, rows: 0, bytes: 0 });
  });

  it('deletes one version and no other', async () => {
    const values = await create();
    for (const version of [1, 2, 3]) await values.put(version, chunksFor('k', rowsFor('k', 900), 2), 0);
    while (await values.shrink(2));
    const left = [await read(values, 1, 'k'), await read(values, 2, 'k'), await read(values, 3, 'k')];
    expect(left).toEqual([rowsFor('k', 900), undefined, rowsFor('k', 900)]);
  });
}
