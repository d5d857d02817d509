// Compiles the TypeScript, then the Comunica engines in config/ and the web page if their inputs have changed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildPage } from './build-page.js';

const require = createRequire(import.meta.url);
process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** `root` is the instance that the module returns; `packagesOf` is the package that declares what it requires. */
const ENGINES = [
  { name: 'engine', root: 'urn:comunica:default:Runner' },
  { name: 'reference', root: 'urn:comunica:default:init/actors#query', packagesOf: '@comunica/query-sparql' },
];
// Components.js finds components through a package's public entry point. Our actors are not public, so it is
// shown a stand-in package that exports them.
const STAND_IN = '.cache/components';
const COMPILED_CACHE = 'node_modules/.cache/sparqlp';
const STAND_IN_REQUIRE = /require\('\.\/index\.js'\)\.(\w+)/g;

const read = (path) => readFileSync(path, 'utf8');

function run(command, args, cwd) {
  const { status, stdout } = spawnSync(process.execPath, [require.resolve(command), ...args], {
    cwd,
    stdio: ['ignore', 'pipe', 'inherit'],
    encoding: 'utf8',
    maxBuffer: Number.POSITIVE_INFINITY,
  });
  if (status === 0) return stdout;
  process.stderr.write(stdout);
  process.exit(status ?? 1);
}

/** Maps each class that a file in actors/ exports to that file's name. */
function findComponents() {
  const files = readdirSync('actors').filter((file) => file.endsWith('.ts'));
  return new Map(
    files.flatMap((file) =>
      [...read(`actors/${file}`).matchAll(/^export (?:abstract )?class (\w+)/gm)].map(([, name]) => [
        name,
        file.slice(0, -3),
      ]),
    ),
  );
}

/** An engine depends on the declarations of the classes that its config names, not on their code. */
function fingerprint(name, components) {
  const config = read(`config/${name}.json`);
  const used = [...components].filter(([component]) => config.includes(`"${component}"`));
  const inputs = [
    'scripts/build.js',
    require.resolve('@comunica/query-sparql/package.json'),
    ...used.map(([, file]) => `dist/actors/${file}.d.ts`),
  ];
  return createHash('sha256')
    .update(JSON.stringify([config, used, inputs.map(read)]))
    .digest('hex');
}

function generateComponents(components) {
  rmSync(STAND_IN, { recursive: true, force: true });
  cpSync('dist', STAND_IN, {
    recursive: true,
    filter: (path) => path.endsWith('.d.ts') || statSync(path).isDirectory(),
  });
  const { dependencies } = JSON.parse(read('package.json'));
  const manifest = { name: 'sparqlp', version: '0.0.0', 'lsd:module': true, main: 'index.js', types: 'index.d.ts' };
  writeFileSync(`${STAND_IN}/package.json`, JSON.stringify({ ...manifest, dependencies }));
  const exports = [...components].map(([name, file]) => `export { ${name} } from './actors/${file}';\n`);
  writeFileSync(`${STAND_IN}/index.d.ts`, exports.join(''));
  // Compiling a config loads the entry point, but uses nothing of it.
  writeFileSync(`${STAND_IN}/index.js`, '');
  run('componentsjs-generator/bin/componentsjs-generator.js', ['-s', '.', '-l', 'error', '--lenient'], STAND_IN);
}

/** Turns the compiler's CommonJS into a module that imports each of our classes from its own file. */
function compileEngine({ name, root, packagesOf }, components) {
  const code = run('@comunica/runner/bin/compile-config.js', [resolve(`config/${name}.json`), root], STAND_IN);
  const used = new Set([...code.matchAll(STAND_IN_REQUIRE)].map(([, component]) => component));
  const origin = packagesOf ? `createRequire(import.meta.url).resolve('${packagesOf}')` : 'import.meta.url';
  return [
    "import { createRequire } from 'node:module';",
    ...[...used].map((component) => `import { ${component} } from '../actors/${components.get(component)}.js';`),
    `const require = createRequire(${origin});`,
    code.replace('module.exports =', 'export default').replace(STAND_IN_REQUIRE, '$1'),
  ].join('\n');
}

/** TypeScript leaves the output of a file that was moved or deleted, and `npm pack` would ship it. */
function removeOrphans() {
  for (const path of readdirSync('dist', { recursive: true })) {
    const stem = /^(.*)\.d\.ts$/.exec(path)?.[1];
    if (stem === undefined || existsSync(`${stem}.ts`)) continue;
    for (const extension of ['.d.ts', '.js']) rmSync(`dist/${stem}${extension}`, { force: true });
  }
}

// TypeScript emits despite type errors, so they fail the build but still leave engines to run tests on.
const tsc = spawnSync(process.execPath, [require.resolve('typescript/bin/tsc')], { stdio: ['ignore', 2, 2] });
process.exitCode = tsc.status ?? 1;
removeOrphans();

const components = findComponents();
const engines = ENGINES.map((engine) => ({
  ...engine,
  cached: `${COMPILED_CACHE}/${fingerprint(engine.name, components)}.js`,
}));
const stale = engines.filter(({ cached }) => !existsSync(cached));
if (stale.length > 0) generateComponents(components);
mkdirSync(COMPILED_CACHE, { recursive: true });
for (const engine of stale) {
  const draft = `${engine.cached}.${process.pid}`;
  writeFileSync(draft, compileEngine(engine, components));
  renameSync(draft, engine.cached);
}
for (const { name, cached } of engines) cpSync(cached, `dist/engines/${name}.js`);

await buildPage();
