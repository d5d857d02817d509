import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';

export const CLI = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));

export function startCli(args, env = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('SPARQLP_'));
  return spawn(process.execPath, [CLI, ...args], { env: { ...Object.fromEntries(inherited), ...env } });
}

/** Runs the built command to its end. */
export async function cli(args, { input = '', env = {} } = {}) {
  const child = startCli(args, env);
  child.stdin.on('error', () => {}).end(input);
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return { status, stdout, stderr };
}
