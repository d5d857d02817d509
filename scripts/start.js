// `npm start`: serves the sample in examples/, or else the store that --store or SPARQLP_STORE names.
import { spawn, spawnSync } from 'node:child_process';
import { existsSync, renameSync, rmSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const CLI = inProject('dist/src/cli/main.js');
/** npm runs scripts in the project's root. */
const SAMPLE_STORE = 'sample-store';

function sparqlp(...args) {
  const { status } = spawnSync(process.execPath, [CLI, ...args], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

/** Under another name until it is complete, so that a start which was interrupted leaves no half sample. */
function createSample() {
  const partial = `${SAMPLE_STORE}.partial`;
  rmSync(partial, { recursive: true, force: true });
  sparqlp('load', '--store', partial, inProject('examples/solar-system.ttl'));
  sparqlp('query', '--store', partial, '--file', inProject('examples/moons.rq'));
  renameSync(partial, SAMPLE_STORE);
}

function invitation(origin) {
  return `
Open ${origin}/ in a browser, or ask the index that examples/moons.rq defines:

  curl -G ${origin}/sparql -d format=table --data-urlencode 'query=GET moons(<http://example.org/Jupiter>)'
`;
}

const args = process.argv.slice(2);
const isSample = !process.env.SPARQLP_STORE && !args.some((arg) => /^--store(=|$)/.test(arg));
if (isSample && !existsSync(SAMPLE_STORE)) createSample();

const server = spawn(process.execPath, [CLI, 'serve', ...(isSample ? ['--store', SAMPLE_STORE] : []), ...args], {
  stdio: ['inherit', 'inherit', isSample ? 'pipe' : 'inherit'],
});
if (isSample) {
  // Only the server knows its address, since the port may be any free one.
  createInterface(server.stderr).on('line', (line) => {
    console.error(line);
    const origin = /^Serving .* at (\S+)\/sparql$/.exec(line)?.[1];
    if (origin) console.error(invitation(origin));
  });
}
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => server.kill(signal));
server.on('close', (status) => {
  process.exitCode = status ?? 1;
});
