// Keeps a store of the present format, for later releases to open: `npm run build && node test/recovery/stores/make.js`
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { brotliCompressSync } from 'node:zlib';
import { FORMAT_VERSION } from '../../../dist/src/storage/schema.js';
import { QUADS, STATEMENTS } from './content.js';

const CLI = fileURLToPath(new URL('../../../dist/src/cli/main.js', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'sparqlp-'));
const sparqlp = (args, input) => execFileSync(process.execPath, [CLI, ...args, '--store', folder], { input });

sparqlp(['load', '--format', 'nquads', '-'], QUADS.join('\n'));
sparqlp(['partition', '--partitions', '2']);
for (const text of STATEMENTS) sparqlp(['query', `PREFIX : <http://example.org/> ${text}`]);
const packed = brotliCompressSync(readFileSync(join(folder, 'store.sqlite')));
writeFileSync(new URL(`format-${FORMAT_VERSION}.sqlite.br`, import.meta.url), packed);
rmSync(folder, { recursive: true });
