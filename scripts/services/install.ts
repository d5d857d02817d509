/** Installs outside programs for the benchmark and for test suites, once, into the cache directory. */
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { run } from './process.js';

/** A path in the cache: `$SPARQLP_CACHE`, or `.cache` in the working directory. */
export function cachePath(...parts: string[]): string {
  return resolve(process.env.SPARQLP_CACHE ?? '.cache', ...parts);
}

export function findProgram(name: string): string | undefined {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((directory) => join(directory, name))
    .find((path) => existsSync(path));
}

/** The path of `program`, which a Debian package provides. Installing it takes root, and never asks for a password. */
export async function aptProgram(program: string, debianPackage: string): Promise<string> {
  if (!findProgram(program) && process.getuid?.() === 0 && findProgram('apt-get')) {
    const env = { DEBIAN_FRONTEND: 'noninteractive' };
    await run('apt-get', ['update'], { env });
    await run('apt-get', ['install', '--yes', '--no-install-recommends', debianPackage], { env });
  }
  const path = findProgram(program);
  if (!path) throw new Error(`${program} is not on the PATH; install it (on Debian: apt-get install ${debianPackage})`);
  return path;
}

/** The `bin` directory of a Python environment that holds `requirements`. */
export async function pipEnvironment(name: string, requirements: string[]): Promise<string> {
  const home = cachePath('python', name);
  await once(home, requirements, async () => {
    await run('python3', ['-m', 'venv', home]);
    await run(join(home, 'bin', 'pip'), ['install', '--quiet', ...requirements]);
  });
  return join(home, 'bin');
}

/** A Java class path with the `group:artifact:version` coordinates and all they need at run time. */
export async function mavenClasspath(name: string, coordinates: string[]): Promise<string> {
  const home = cachePath('java', name);
  await aptProgram('java', 'default-jre-headless');
  await once(home, coordinates, async () => {
    const maven = await aptProgram('mvn', 'maven');
    const pom = join(home, 'pom.xml');
    writeFileSync(pom, pomFor(coordinates));
    await run(maven, ['-B', '-q', '-f', pom, 'clean', 'dependency:copy-dependencies', '-DincludeScope=runtime']);
  });
  return join(home, 'target', 'dependency', '*');
}

/** The part of a program's version text that matches `pattern`, whichever stream and exit code it uses. */
export function programVersion(program: string, args: string[], pattern: RegExp): string {
  const { stdout, stderr } = spawnSync(program, args, { encoding: 'utf8' });
  return pattern.exec(`${stdout}${stderr}`)?.[0] ?? 'unknown';
}

/** The receipt is written last, so an interrupted or outdated installation is done again. */
async function once(home: string, wanted: string[], install: () => Promise<void>): Promise<void> {
  const receipt = join(home, 'installed.txt');
  if (existsSync(receipt) && readFileSync(receipt, 'utf8') === wanted.join('\n')) return;
  mkdirSync(home, { recursive: true });
  await install();
  writeFileSync(receipt, wanted.join('\n'));
}

function pomFor(coordinates: string[]): string {
  const dependencies = coordinates.map((coordinate) => `<dependency>${coordinateXml(coordinate)}</dependency>`);
  return `<project><modelVersion>4.0.0</modelVersion>${coordinateXml('sparqlp:classpath:1')}
<dependencies>${dependencies.join('\n')}</dependencies></project>\n`;
}

function coordinateXml(coordinate: string): string {
  const [group, artifact, version] = coordinate.split(':');
  return `<groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version>`;
}
