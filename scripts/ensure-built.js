// Lets `npm start` and `npm test` work on a fresh clone: installs when needed, then builds.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';

function npm(...args) {
  const { status } = spawnSync('npm', args, { stdio: ['ignore', 2, 2], shell: process.platform === 'win32' });
  if (status !== 0) process.exit(status ?? 1);
}

function isInstalled(name) {
  try {
    createRequire(import.meta.url).resolve(name);
    return true;
  } catch {
    return false;
  }
}

if (!isInstalled('typescript') || !isInstalled('better-sqlite3')) npm('ci', '--include=dev');
npm('run', '--silent', 'build');
