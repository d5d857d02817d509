// The flags and kinds of value that several commands take.
import { resolve } from 'node:path';
import { InvalidArgumentError, Option } from 'commander';
import type { Settings } from '../engine/task.js';
import { messageOf } from '../errors.js';
import { checkIriCharacters, isAbsoluteIri } from '../input/term-rules.js';
import { iri, type Term } from '../rdf/term.js';
import { parseAllowedPrefix } from '../remote/address-policy.js';

/** Longer delays overflow Node's timers. */
const MAX_SECONDS = 2_000_000;

/** The values of the shared flags. Each command has some of them. */
export interface StoreFlags {
  store: string;
  timeout?: number;
  unionDefaultGraph?: boolean;
  allowRemote?: string[];
  queryMemory?: number;
  sourceSelection?: boolean;
  maxIndexSize?: number;
  indexRewrite?: boolean;
  warehouse?: string;
  spark?: string;
}

export function storeOption(): Option {
  return new Option('--store <dir>', "the store's folder")
    .env('SPARQLP_STORE')
    .argParser(parsePath)
    .makeOptionMandatory();
}

export function timeoutOption(): Option {
  return new Option('--timeout <seconds>', 'stop a request after this long; 0 for no limit').argParser(parseSeconds);
}

export function unionDefaultGraphOption(): Option {
  return new Option('--union-default-graph', 'take the default graph to be the union of all graphs');
}

export function sourceSelectionOption(): Option {
  return new Option('--no-source-selection', 'do not narrow triple patterns to the partitions that can match');
}

export function allowRemoteOption(): Option {
  return new Option(
    '--allow-remote <prefix>',
    'let SERVICE, LOAD and JSON-LD contexts fetch URLs with this prefix although they are not public; repeatable',
  ).argParser((prefix, earlier: string[] = []) => {
    asArgument(() => parseAllowedPrefix(prefix));
    return [...earlier, prefix];
  });
}

export function queryMemoryOption(): Option {
  return new Option('--query-memory <size>', 'the most memory for one request, such as 512MB').argParser(parseSize);
}

export function maxIndexSizeOption(): Option {
  return new Option('--max-index-size <size>', 'the largest index that DEFINE may make (default: 16GB)').argParser(
    parseSize,
  );
}

export function indexRewriteOption(): Option {
  return new Option('--no-index-rewrite', 'never answer a plain SELECT from an index');
}

export function baseOption(): Option {
  return new Option('--base <iri>', 'resolve relative IRIs against this one').argParser(parseIri);
}

/** For commands that report on the store. */
export function reportFormatOption(): Option {
  return new Option('--format <name>', 'the form of the report').choices(['text', 'json']).default('text');
}

/** The settings that the flags change. */
export function settingsOf({
  unionDefaultGraph,
  allowRemote,
  queryMemory,
  sourceSelection,
  maxIndexSize,
  indexRewrite,
  warehouse,
  spark,
}: StoreFlags): Partial<Settings> {
  const settings: Partial<Settings> = {
    unionDefaultGraph,
    allowRemote,
    queryMemoryBytes: queryMemory,
    sourceSelection,
    maxIndexBytes: maxIndexSize,
    indexRewrite,
    warehouse: warehouse && spark ? { folder: resolve(warehouse), spark } : undefined,
  };
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined));
}

/** A number of bytes. `4g`, `4GB` and `4GiB` are all 4 × 1024³, as is usual for memory. */
export function parseSize(text: string): number {
  const [, amount, unit = ''] = /^(\d+\.?\d*|\.\d+)\s*(?:([kmgt])(?:i?b|i)?|b)?$/.exec(text.trim().toLowerCase()) ?? [];
  const bytes = Math.round(Number(amount) * 1024 ** (unit ? 'kmgt'.indexOf(unit) + 1 : 0));
  if (bytes >= 1 && Number.isSafeInteger(bytes)) return bytes;
  throw new InvalidArgumentError('Give a size such as 512MB or 4GB.');
}

export function parseSeconds(text: string): number {
  if (/^(\d+\.?\d*|\.\d+)s?$/.test(text) && Number.parseFloat(text) <= MAX_SECONDS) return Number.parseFloat(text);
  throw new InvalidArgumentError(`Give a number of seconds up to ${MAX_SECONDS}, such as 30 or 0.5.`);
}

export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
  };
}

/** An unset shell variable would otherwise mean the current folder. */
export function parsePath(text: string): string {
  if (text === '') throw new InvalidArgumentError('The path is empty.');
  return text;
}

/** An absolute IRI, bare or in angle brackets, as a bare IRI. */
function parseIri(text: string): string {
  const value = text.trim().replace(/^<(.*)>$/s, '$1');
  if (!isAbsoluteIri(value)) throw new InvalidArgumentError('Give an absolute IRI, such as http://example.org/a.');
  asArgument(() => checkIriCharacters(value));
  return value;
}

export function parseGraph(text: string): Term {
  return iri(parseIri(text));
}

/** For `addHelpText('after', …)`. */
export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

export function asArgument(check: () => void): void {
  try {
    check();
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}
