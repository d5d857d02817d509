/** Decides whether engines gave the same answer, however each orders rows and spells values. */
import { XSD } from '../../src/rdf/vocabulary.js';

export interface Answer {
  rows: number;
  digest: string;
}

interface JsonTerm {
  type: string;
  value: string;
  datatype?: string;
  'xml:lang'?: string;
}

export type Row = Record<string, JsonTerm>;

const NUMERIC = /^(decimal|double|float|(non)?(positive|negative)?integer|(unsigned)?(long|int|short|byte))$/i;
/** Engines divide decimals to different precisions. */
const SIGNIFICANT_DIGITS = 10;

export function parseRows(json: string): Row[] {
  const rows = JSON.parse(json).results?.bindings;
  if (!Array.isArray(rows)) throw new Error(`not a SELECT result: ${json.slice(0, 200)}`);
  return rows;
}

/** Sums a 64-bit hash of each row, so order is ignored and repeats are not. */
export function digestAnswer(json: string): Answer {
  const rows = parseRows(json);
  let low = 0;
  let high = 0;
  for (const row of rows) {
    let text = '';
    for (const variable of Object.keys(row).sort()) text += `${variable}\0${normalise(row[variable])}\0`;
    let first = 0x811c9dc5;
    let second = 0x2545f491;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      first = Math.imul(first ^ code, 0x85ebca6b);
      first ^= first >>> 15;
      second = Math.imul(second ^ code, 0xc2b2ae35);
      second ^= second >>> 13;
    }
    low = (low + first) >>> 0;
    high = (high + second) >>> 0;
  }
  return { rows: rows.length, digest: `${high.toString(16)}-${low.toString(16)}` };
}

function normalise({ type, value, datatype, 'xml:lang': language }: JsonTerm): string {
  if (type === 'uri') return `<${value}`;
  if (type === 'bnode') return '_';
  if (language) return `@${language.toLowerCase()} ${value}`;
  const kind = datatype?.startsWith(XSD) ? datatype.slice(XSD.length) : (datatype ?? 'string');
  if (NUMERIC.test(kind)) return `number ${numberValue(value)}`;
  if (kind === 'boolean') return `boolean ${value === 'true' || value === '1'}`;
  if (kind === 'dateTime' && /(Z|[+-]\d\d:\d\d)$/.test(value)) return `instant ${Date.parse(value) || value}`;
  return `^${kind} ${value}`;
}

function numberValue(text: string): string {
  const whole = /^([+-]?\d+)(\.0*)?$/.exec(text);
  if (whole) return BigInt(whole[1]).toString();
  const value = Number(text);
  return Number.isNaN(value) ? text : `${Number(value.toPrecision(SIGNIFICANT_DIGITS))}`;
}

export type Verdict = 'agreed' | 'differs' | 'unchecked';

/**
 * Each engine answered the start of one sequence of requests. An engine has agreed if another gave the same answers
 * as far as both went, and every engine that contradicts it has fewer on its side.
 */
export function judge(answers: Map<string, Answer[]>): Map<string, Verdict> {
  const all = [...answers.values()];
  const support = (own: Answer[]): number => all.filter((other) => agree(own, other)).length;
  const verdict = (own: Answer[]): Verdict => {
    if (all.length === 1) return 'unchecked';
    return all.every((other) => agree(own, other) || support(other) < support(own)) ? 'agreed' : 'differs';
  };
  return new Map([...answers].map(([engine, own]) => [engine, verdict(own)]));
}

function agree(first: Answer[], second: Answer[]): boolean {
  return first
    .slice(0, second.length)
    .every(({ rows, digest }, index) => rows === second[index].rows && digest === second[index].digest);
}
