/** The files that engines load. Each is made once and kept in the cache under a name that says what it holds. */
import { createHash } from 'node:crypto';
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Parser, Writer } from 'n3';
import { cachePath } from '../../scripts/services/install.js';
import { run } from '../../scripts/services/process.js';
import { runSparqlp } from '../engines/sparqlp.js';
import type { Options } from '../options.js';
import { generateLubm } from './lubm.js';
import { LUBM_ONTOLOGY } from './lubm-ontology.js';
import { generateShop } from './shop.js';

export interface Dataset {
  /** Differs whenever the content does; names the stores in the cache. */
  id: string;
  title: string;
  /** The path of the uncompressed data. */
  file(): Promise<string>;
}

const UNPACKERS: Record<string, string> = { '.gz': 'gzip', '.xz': 'xz', '.zst': 'zstd', '.bz2': 'bzip2' };

export function lubm(options: Options, universities = options.universities): Dataset {
  const source = lubmSource(options, universities);
  if (!source) {
    const title = `generated LUBM(${universities})`;
    return generated(`lubm${universities}-seed${options.seed}`, title, () => generateLubm(universities, options.seed));
  }
  const id = `lubm${universities}-${fingerprint(source)}`;
  const title = `LUBM(${universities}) from ${basename(source)}`;
  const unpacker = UNPACKERS[extname(source)];
  if (!unpacker) return { id, title, file: async () => resolve(source) };
  return cached(id, title, (path) => intoFile(path, (stdout) => run(unpacker, ['-dc', source], { stdout })));
}

/** LUBM with all that sparqlp infers from it, as plain triples that every engine loads. */
export function lubmClosure(options: Options): Dataset {
  const plain = lubm(options);
  const published = join(options.dataDir, 'lubm', 'univ-bench.owl');
  const usePublished = lubmSource(options, options.universities) && existsSync(published);
  const ontology = options.ontology ?? (usePublished ? published : undefined);
  const id = `${plain.id}-closure-${ontology ? fingerprint(ontology) : shortHash(LUBM_ONTOLOGY)}`;
  // It depends on sparqlp's inference, so it is kept only when the stores that hold it are.
  if (!options.reuse) rmSync(dataPath(id), { force: true });
  return cached(id, `the OWL-Horst closure of ${plain.title}`, async (path) => {
    const scratch = `${path}.work`;
    rmSync(scratch, { recursive: true, force: true });
    mkdirSync(scratch);
    const store = ['--store', join(scratch, 'store')];
    const ownOntology = join(scratch, 'ontology.ttl');
    await writeFile(ownOntology, LUBM_ONTOLOGY);
    await runSparqlp(['load', ...store, ontology ?? ownOntology, await plain.file()]);
    await runSparqlp(['infer', ...store, '--rules', 'owl-horst']);
    await intoFile(path, (stdout) => runSparqlp(['dump', ...store], { stdout }));
    rmSync(scratch, { recursive: true });
  });
}

export function shop({ shopTriples, seed }: Options): Dataset {
  const title = `the generated shop (about ${shopTriples.toLocaleString('en')} triples)`;
  return generated(`shop${shopTriples}-seed${seed}`, title, () => generateShop(shopTriples, seed));
}

/** Semantic Web Dog Food with its graphs merged, since the engines disagree on what a default graph holds. */
export function swdf(options: Options): Dataset {
  const source = join(options.dataDir, 'real', 'swdf.nq.gz');
  if (!existsSync(source)) throw new Error(`SWDF is missing: there is no ${source}`);
  return generated(`swdf-${fingerprint(source)}`, 'SWDF', () => {
    const writer = new Writer({ format: 'N-Triples' });
    const quads = new Parser({ format: 'N-Quads' }).parse(gunzipSync(readFileSync(source)).toString());
    return [[...new Set(quads.map((quad) => writer.quadToString(quad.subject, quad.predicate, quad.object)))].join('')];
  });
}

export function generated(id: string, title: string, lines: () => Iterable<string>, extension = 'nt'): Dataset {
  return cached(id, title, (path) => writeFile(path, lines()), extension);
}

export function shortHash(text: string): string {
  return createHash('sha1').update(text).digest('hex').slice(0, 8);
}

function lubmSource(options: Options, universities: number): string | undefined {
  if (options.data && universities === options.universities) return options.data;
  if (options.generate) return undefined;
  return Object.keys(UNPACKERS)
    .map((extension) => join(options.dataDir, 'lubm', `lubm${universities}.nt${extension}`))
    .find((path) => existsSync(path));
}

function cached(id: string, title: string, write: (path: string) => Promise<unknown>, extension = 'nt'): Dataset {
  async function file(): Promise<string> {
    const path = dataPath(id, extension);
    if (!existsSync(path)) {
      console.error(`preparing ${title}`);
      mkdirSync(dirname(path), { recursive: true });
      await write(`${path}.part`);
      renameSync(`${path}.part`, path);
    }
    return path;
  }
  return { id, title, file };
}

function dataPath(id: string, extension = 'nt'): string {
  return cachePath('bench', 'data', `${id}.${extension}`);
}

async function intoFile(path: string, write: (descriptor: number) => Promise<unknown>): Promise<void> {
  const descriptor = openSync(path, 'w');
  try {
    await write(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function fingerprint(path: string): string {
  const { size, mtimeMs } = statSync(path);
  return shortHash(`${basename(path)} ${size} ${mtimeMs}`);
}
