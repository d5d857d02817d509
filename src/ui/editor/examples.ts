// Requests to start from, written in the store's own classes and properties.
import { iri, isBlank, type Term } from '../../rdf/term.js';
import type { DiscoveredType } from '../../schema/discover.js';
import { may } from '../api.js';
import { type Index, type Knowledge, labelOf } from '../knowledge.js';
import { declaration, declaredIn, prefixedName, split } from '../prefixes.js';
import { fetchRows } from '../results/rows.js';

export interface Example {
  title: string;
  text(): string | Promise<string>;
}

export const FIRST_QUERY = 'SELECT *\nWHERE {\n  ?subject ?predicate ?object\n}\nLIMIT 100\n';
const MAX_TYPES = 4;
const MAX_COLUMNS = 5;
/** Braces, and the tokens in which a brace does not count. */
const BRACE = /"""[\s\S]*?"""|'''[\s\S]*?'''|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|<[^<>\s]*>|#.*|[{}]/g;

export function storeExamples(known: Knowledge): Example[] {
  const counting = (variable: string, pattern: string): string =>
    `SELECT ${variable} (COUNT(*) AS ?count)\n${where(known, [pattern])}GROUP BY ${variable}\nORDER BY DESC(?count)\n`;
  const { types, links } = known.schema;
  const largest = types
    .slice(0, 50)
    .filter((type) => type.class || type.properties.some((it) => it.direction === 'out'));
  const distinct = largest.filter((type, at) => largest.findIndex((it) => labelOf(it) === labelOf(type)) === at);
  const [link] = links.toSorted((a, b) => b.triples - a.triples);
  return [
    { title: 'Some triples', text: () => `SELECT *\n${where(known, ['?subject ?predicate ?object'])}LIMIT 100\n` },
    { title: 'Classes by size', text: () => counting('?class', '?instance a ?class') },
    { title: 'Properties by use', text: () => counting('?property', '?subject ?property ?object') },
    ...distinct
      .slice(0, MAX_TYPES)
      .map((type) => ({ title: `List ${labelOf(type)}`, text: () => listing(type, known) })),
    ...(link
      ? [{ title: `DEFINE an index on ${split(link.property)[1]}`, text: () => definition(link.property, known) }]
      : []),
  ];
}

export function indexExample(index: Index): Example {
  const text = async (): Promise<string> => {
    const prefixes = declaredIn(index.definition);
    const key = (await someKey(index)) ?? index.parameters.map((name) => `"${name}"`);
    const terms = key.map((term) => (/^<[^<]/.test(term) && prefixedName(term.slice(1, -1), prefixes)) || term);
    return withPrefixes(`GET ${index.written}(${terms.join(', ')})\n`, prefixes);
  };
  return { title: `GET ${index.written}(${index.parameters.join(', ')})`, text };
}

/** Arguments for which the definition's pattern has a match, if that can be found without asking another server. */
export async function someKey({ definition, parameters, state }: Index): Promise<Term[] | undefined> {
  if (!may('read') || state === 'snapshot' || parameters.length === 0) return undefined;
  let [depth, start] = [0, 0];
  for (const { 0: token, index: at } of definition.matchAll(BRACE)) {
    if (token === '{' && depth++ === 0) start = at;
    if (token !== '}' || --depth > 0) continue;
    const dataset = definition.slice(0, start).match(/\sfrom\s+(?:named\s+)?(?:<[^>]*>|\S*:\S*)/gi) ?? [];
    const select = `SELECT ?${parameters.join(' ?')} ${dataset.join('')} ${definition.slice(start, at + 1)} LIMIT 20`;
    const found = await fetchRows(withPrefixes(select, declaredIn(definition))).catch(() => undefined);
    return found?.rows.find((row) => row.every((term) => term && !isBlank(term)));
  }
  return undefined;
}

export function listing(type: DiscoveredType, known: Knowledge): string {
  const taken = new Set(['entity']);
  const properties = type.properties.filter(({ direction }) => direction === 'out').slice(0, MAX_COLUMNS);
  const lines = properties.map(({ property, probability }, at) => {
    let variable = wordOf(property);
    while (taken.has(variable)) variable += '_';
    taken.add(variable);
    const pattern = `?entity ${nameOf(property, known)} ?${variable}`;
    return probability < 1 && (at > 0 || type.class) ? `OPTIONAL { ${pattern} }` : `${pattern} .`;
  });
  if (type.class) lines.unshift(`?entity a ${nameOf(type.class, known)} .`);
  // A type may be known only by what points to it.
  if (lines.length === 0) lines.push(`?subject ${nameOf(type.properties[0].property, known)} ?entity .`);
  return withPrefixes(`SELECT *\n${where(known, lines)}LIMIT 100\n`, known.prefixes);
}

function definition(property: string, known: Knowledge): string {
  const select = `SELECT ?subject\n${where(known, [`?subject ${nameOf(property, known)} ?object`])}`;
  const comment = '# Built once and kept up to date. Each GET is then one key lookup.';
  return withPrefixes(`${comment}\nDEFINE by_${wordOf(property)}(?object) AS\n${select}`, known.prefixes);
}

function where({ hasDefaultGraph, layout }: Knowledge, lines: string[]): string {
  const inGraphs = !hasDefaultGraph && layout.quads > 0;
  const body = inGraphs ? ['GRAPH ?graph {', ...lines.map((line) => `  ${line}`), '}'] : lines;
  return `WHERE {\n${body.map((line) => `  ${line}\n`).join('')}}\n`;
}

function nameOf(value: string, { prefixes }: Knowledge): string {
  return prefixedName(value, prefixes) ?? iri(value);
}

function wordOf(value: string): string {
  return split(value)[1].replace(/\W+/g, '_').slice(-30);
}

/** Declares those that the text uses. */
function withPrefixes(text: string, prefixes: Knowledge['prefixes']): string {
  const labels = new Set(Array.from(text.matchAll(/([\p{L}][\p{L}\d_.-]*)?:/gu), ([, label]) => label ?? ''));
  const lines = [...prefixes].filter(([label]) => labels.has(label)).map((it) => declaration(...it));
  return lines.length > 0 ? `${lines.join('')}\n${text}` : text;
}
