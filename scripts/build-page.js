// Bundles src/ui into dist/ui, with the licences of what the bundle holds, if any of its inputs has changed.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { extname } from 'node:path';

const OUTPUT = 'dist/ui';
const PAGE = `${OUTPUT}/index.html`;
const INPUT_LIST = '.cache/page-inputs.json';
const OTHER_INPUTS = ['scripts/build-page.js', 'src/ui/index.html', 'src/ui/icon.svg'];

const read = (path) => readFileSync(path, 'utf8');

function isFresh() {
  if (!existsSync(PAGE) || !existsSync(INPUT_LIST)) return false;
  const built = statSync(PAGE).mtimeMs;
  return JSON.parse(read(INPUT_LIST)).every((path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs < built);
}

/** A package that is itself a bundle names what it holds in its source map. */
function packagesIn(inputs) {
  const nested = inputs.flatMap((path) => (existsSync(`${path}.map`) ? JSON.parse(read(`${path}.map`)).sources : []));
  const names = [...inputs, ...nested].map((path) => /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1]);
  return [...new Set(names.filter(Boolean))].sort();
}

function licenceOf(name) {
  const folder = `node_modules/${name}`;
  const { license, author } = JSON.parse(read(`${folder}/package.json`));
  const files = readdirSync(folder).filter((file) => /^licen[cs]e/i.test(file));
  if (files.length > 0) return files.map((file) => read(`${folder}/${file}`).trim()).join('\n\n');
  if (license !== 'MIT') throw new Error(`${name} is in the web page, and has no licence file`);
  return read('LICENSE').replace(/^Copyright .*/m, () => `Copyright (c) ${author}`);
}

export async function buildPage() {
  if (isFresh()) return;
  const { build } = await import('esbuild');
  const { outputFiles, metafile } = await build({
    entryPoints: ['src/ui/page.ts'],
    outdir: OUTPUT,
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2022',
    write: false,
    metafile: true,
    // YASQE holds a JSON parser for browsers that have none.
    logOverride: { 'direct-eval': 'silent' },
  });
  const inputs = Object.keys(metafile.inputs);
  const licences = packagesIn(inputs).map((name) => `${name}\n${'='.repeat(name.length)}\n\n${licenceOf(name)}\n`);
  const assets = [
    ...outputFiles.map(({ path, text }) => ['page', extname(path), text]),
    ['icon', '.svg', read('src/ui/icon.svg')],
    ['licences', '.txt', licences.join('\n\n')],
  ];
  rmSync(OUTPUT, { recursive: true, force: true });
  for (const folder of [OUTPUT, '.cache']) mkdirSync(folder, { recursive: true });
  let html = read('src/ui/index.html');
  for (const [name, extension, text] of assets) {
    const file = `${name}-${createHash('sha256').update(text).digest('hex').slice(0, 12)}${extension}`;
    writeFileSync(`${OUTPUT}/${file}`, text);
    html = html.replaceAll(`"ui/${name}${extension}"`, `"ui/${file}"`);
  }
  writeFileSync(INPUT_LIST, JSON.stringify([...inputs, ...OTHER_INPUTS]));
  writeFileSync(PAGE, html);
}
