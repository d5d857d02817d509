import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readText } from '../../src/input/text.js';
import { badData, EXTENSIONS, fixture, read, SAMPLE } from './reading.js';

const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const twoMembers = (bytes: Buffer) => Buffer.concat([gzipSync(bytes.subarray(0, 100)), gzipSync(bytes.subarray(100))]);
/** Each is two streams, the first holding 100 bytes. */
const archive = (name: string, kind: string) =>
  kind === 'gz' ? twoMembers(fixture(name)) : fixture(`${name}.${kind}`);
const ARCHIVES = ['gz', 'bz2', 'xz', 'zst'];

describe.each(EXTENSIONS)('sample.%s', (extension) => {
  const name = `sample.${extension}`;
  const text = fixture(name).toString();

  test.each(
    Object.entries({
      plain: text,
      'with a byte-order mark': `\ufeff${text}`,
      'in UTF-16LE': utf16(`\ufeff${text}`),
      'in UTF-16BE': utf16(`\ufeff${text}`).swap16(),
      'in unmarked UTF-16LE': utf16(text),
      'in unmarked UTF-16BE': utf16(text).swap16(),
      'with CRLF': text.replaceAll('\n', '\r\n'),
      'with CR': text.replaceAll('\n', '\r'),
      'with no final newline': text.trimEnd(),
      'in UTF-16 and compressed twice': gzipSync(gzipSync(utf16(text))),
      ...Object.fromEntries(ARCHIVES.map((kind) => [`as ${kind}`, archive(name, kind)])),
    }),
  )('%s', async (_, content) => {
    expect(await read(content, { name })).toEqual(SAMPLE);
    expect(await read(content, { name, chunkSize: 1 })).toEqual(SAMPLE);
  });

  test('under any name', async () => {
    for (const other of [...EXTENSIONS, 'OWL', 'TTL.gz', 'txt', '']) {
      expect(await read(text, { name: `data.${other}` })).toEqual(SAMPLE);
    }
  });

  test('in Latin-1, only if that is stated', async () => {
    const latin1 = Buffer.from(text.replace('😀', '!'), 'latin1');
    const line = text.split('\n').findIndex((content) => content.includes('é')) + 1;
    await expect(read(latin1, { name, chunkSize: 7 })).rejects.toMatchObject(badData(/0xE9 .*UTF-8.*iconv/, line));
    expect(await read(latin1, { charset: 'ISO-8859-1' })).toEqual(SAMPLE.map((quad) => quad.replace('😀', '!')));
  });
});

describe.each([...ARCHIVES, 'sha256.xz'])('a %s archive', (kind) => {
  const whole = archive('sample.nt', kind);

  test('is read in chunks of any size', async () => {
    expect(await read(whole, { chunkSize: 5 })).toEqual(SAMPLE);
  });

  test('is refused wherever it is cut, even if lenient', async () => {
    const accepted = [];
    for (let length = 6; length < whole.length; length++) {
      await read(whole.subarray(0, length), { lenient: true }).then(
        () => accepted.push(length),
        (error) => expect(error).toMatchObject(badData(/cut off or damaged/)),
      );
    }
    // Between its two streams lies the one cut that leaves a whole archive.
    expect(accepted).toEqual([whole.indexOf(whole.subarray(0, 3), 1)]);
  });

  test('never gives other data when a byte is damaged', async () => {
    for (let at = 6; at < whole.length; at += 3) {
      const damaged = Buffer.from(whole);
      damaged[at] ^= 0x10;
      await read(damaged).then(
        (quads) => expect(quads).toEqual(SAMPLE),
        (error) => expect(error.code).toBe('bad-data'),
      );
    }
  });

  test('is refused if data follows it', async () => {
    for (const gap of ['', '\0\0\0\0']) {
      const content = Buffer.concat([whole, Buffer.from(`${gap}<a:s> <a:p> <a:o> .\n`)]);
      await expect(read(content)).rejects.toMatchObject(badData(/cut off or damaged/));
    }
  });

  test('is read while another is stalled', async () => {
    async function* stalled() {
      yield whole.subarray(0, -1);
      await new Promise(() => {});
    }
    void read('', { open: stalled });
    expect(await read(whole)).toEqual(SAMPLE);
  });

  test('passes on the failure of its source', async () => {
    const failure = new Error('connection reset');
    async function* open() {
      yield Buffer.concat([whole, whole, whole]).subarray(0, -1);
      throw failure;
    }
    await expect(read('', { open })).rejects.toBe(failure);
  });

  test('may hold many chunks of output', async () => {
    const line = `<a:s> <a:p> "${'x'.repeat(3_000_000)}"`;
    const content = kind === 'gz' ? gzipSync(`${line} .\n`) : fixture(`long-line.nt.${kind}`);
    expect((await read(content)).join() === line).toBe(true);
  });
});

test('the SHA-256 of an xz block is checked', async () => {
  const damaged = fixture('sample.nt.sha256.xz');
  damaged[damaged.indexOf(createHash('sha256').update(fixture('sample.nt').subarray(0, 100)).digest())] ^= 1;
  await expect(read(damaged)).rejects.toMatchObject(badData(/wrong checksum/));
});

test('an XML declaration names the encoding', async () => {
  const text = fixture('sample.rdf').toString().replace('UTF-8', 'windows-1252').replace('😀', '\x80');
  expect(await read(Buffer.from(text, 'latin1'))).toEqual(SAMPLE.map((quad) => quad.replace('😀', '€')));
  await expect(read(text.replace('windows-1252', 'unheard-of'))).rejects.toMatchObject(badData(/not supported/));
});

test('broken UTF-16 is refused with its line', async () => {
  await expect(read(utf16('\ufeff#\n#\n# \ud800 \n'))).rejects.toMatchObject(badData(/UTF-16LE/, 3));
  await expect(read(utf16('\ufeff#\n# ').subarray(0, -1))).rejects.toMatchObject(badData(/cut off/, 2));
});

test('a zip archive is named as such', async () => {
  await expect(read('PK\x03\x04....')).rejects.toMatchObject(badData(/zip archive/));
});

test('progress counts compressed bytes', async () => {
  const content = fixture('sample.ttl.xz');
  const totals = [];
  await read(content, { chunkSize: 200, onBytes: (total) => totals.push(total) });
  expect(totals).toEqual([200, content.length]);
});

test.each(EXTENSIONS)('what the sink throws in a .%s file comes out unchanged', async (extension) => {
  const cancelled = new Error('cancelled');
  const checkpoint = () => {
    throw cancelled;
  };
  await expect(read(fixture(`sample.${extension}`), { checkpoint, lenient: true })).rejects.toBe(cancelled);
});

test('query files are decoded like data', async () => {
  expect(await readText(gzipSync(utf16('\ufeffASK { ?s ?p "é" }')), 'q.rq')).toBe('ASK { ?s ?p "é" }');
  await expect(readText(Buffer.from('ASK\r\n{ "é" }', 'latin1'), 'q.rq')).rejects.toThrow(/^q.rq, line 2: byte 0xE9/);
});
