// Reads a request to /patterns/{name}/results: one key in the URL, or many in a JSON body.
import { rowCount } from '../../grammar/terminals.js';
import type { Get } from '../algebra/request.js';
import { SparqlpError } from '../errors.js';
import type { FormatWish } from '../output/formats.js';
import type { IndexVersion } from '../patterns/catalog.js';
import type { ManyKeys } from '../patterns/look-up.js';
import { termOfJson } from '../patterns/serve/arguments.js';
import type { Window } from '../patterns/values/key-value.js';
import type { Term } from '../rdf/term.js';
import { contentTypeOf, wholeBody } from './body.js';
import type { Exchange } from './exchange.js';
import { decodeText } from './parameters.js';

const OPTIONS = ['format', 'limit', 'offset'];

type Signature = Pick<IndexVersion, 'name' | 'parameters'>;

export function nameIn({ context }: Exchange): string {
  return context.req.param('name') ?? '';
}

export function requestedKey(exchange: Exchange, index: Signature): { get: Get; wish: FormatWish } {
  const { parameters } = exchange;
  // A parameter of the index comes before an option of the same name.
  const option = (name: string): string | undefined =>
    index.parameters.includes(`?${name}`) ? undefined : parameters.only(name);
  const given = parameters
    .entries()
    .filter(([name]) => index.parameters.includes(`?${name}`) || !OPTIONS.includes(name));
  const terms = argumentsOf(index, Object.fromEntries(given.map(([name]) => [name, parameters.only(name)])));
  const get: Get = { type: 'get', name: index.name, arguments: terms, ...windowOf(option) };
  return { get, wish: { format: option('format'), accept: exchange.header('accept') } };
}

export async function requestedKeys(exchange: Exchange, index: Signature): Promise<ManyKeys> {
  const keys = (await postedKeys(exchange)).map((key) => argumentsOf(index, key));
  return { name: index.name, keys, ...windowOf((name) => exchange.parameters.only(name)) };
}

async function postedKeys(exchange: Exchange): Promise<Record<string, unknown>[]> {
  const { mediaType, charset } = contentTypeOf(exchange);
  const expected = 'the body must be JSON such as {"keys": [{"parameter": "term"}]}';
  if (mediaType !== 'application/json')
    throw new SparqlpError('unsupported-media-type', `${expected}, sent as application/json`);
  const text = decodeText(await wholeBody(exchange), charset);
  try {
    const { keys } = JSON.parse(text);
    if (keys.every((key: unknown) => typeof key === 'object' && key !== null && !Array.isArray(key))) return keys;
  } catch {
    // Not JSON, or without a list of keys: refused below.
  }
  throw new SparqlpError('bad-request', expected);
}

function argumentsOf({ name, parameters }: Signature, given: Record<string, unknown>): Term[] {
  const refuse = (cause: string): never => {
    throw new SparqlpError('bad-request', `${name}(${parameters.join(', ')}) ${cause}`);
  };
  for (const key of Object.keys(given)) if (!parameters.includes(`?${key}`)) refuse(`has no parameter "${key}"`);
  return parameters.map((parameter) => {
    const key = parameter.slice(1);
    if (!Object.hasOwn(given, key)) refuse(`needs a value for "${key}"`);
    const value = given[key];
    // JSON.parse has rounded it, and it would be taken for another key.
    if (typeof value === 'number' && !Number.isSafeInteger(value) && /^-?\d+$/.test(`${value}`)) {
      refuse(`needs "${key}" in quotes, since the number has too many digits for JSON`);
    }
    return termOfJson(value, key);
  });
}

function windowOf(option: (name: string) => string | undefined): Window {
  const [offset = 0, limit] = ['offset', 'limit'].map((name) => {
    const text = option(name);
    if (text === undefined) return undefined;
    if (/^\d+$/.test(text)) return rowCount(Number(text));
    throw new SparqlpError('bad-request', `"${name}" must be a whole number, and is "${text}"`);
  });
  return { offset, limit };
}

/** Whether the client already has the reply with this weak ETag. */
export function holdsTag(exchange: Exchange, tag: string): boolean {
  const header = exchange.header('if-none-match');
  return header !== undefined && (header.trim() === '*' || header.includes(tag.slice('W/'.length)));
}
