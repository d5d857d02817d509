// Completion looks only at the text before the cursor, so it works in a request that does not parse yet.
import { iri } from '../../rdf/term.js';
import type { Index, Knowledge } from '../knowledge.js';
import { declaration, declaredIn, prefixedName, split } from '../prefixes.js';

export interface Completion {
  text: string;
  kind: string;
  /** A PREFIX line that the text needs. */
  needs?: string;
}

export interface Sources {
  request: string;
  indexes: Index[];
  known?: Knowledge;
}

/** The word that a completion replaces. */
export const WORD = /(?:<[^\s<>]*|[?$]?[\p{L}\d_-]*(?::[\p{L}\d_.-]*)?)$/u;
export const BEFORE_INDEX_NAME = /(?:^|[\s{])(?:get|refresh|undefine(?:\s+silent)?)\s+$/i;
const MAX_COMPLETIONS = 50;
const KEYWORDS = `SELECT CONSTRUCT DESCRIBE ASK DEFINE GET REFRESH UNDEFINE PREFIX WHERE DISTINCT OPTIONAL FILTER UNION
  MINUS GRAPH SERVICE BIND VALUES GROUP ORDER HAVING LIMIT OFFSET INSERT DELETE COUNT EXISTS`.split(/\s+/);

export function completionsOf(word: string, before: string, sources: Sources): Completion[] {
  const { request, indexes, known } = sources;
  const starting = (texts: Iterable<string>, kind: string): Completion[] =>
    [...new Set(texts)]
      .filter((text) => text.toLowerCase().startsWith(word.toLowerCase()))
      .map((text) => ({ text, kind }));
  if (/^[?$]/.test(word)) {
    const variables: string[] = request.match(/[?$][\p{L}\d_]+/gu) ?? [];
    // One of its occurrences is the word itself.
    const others = variables.filter((it, at) => it !== word || variables.indexOf(word) !== at);
    return starting(others, 'variable');
  }
  if (BEFORE_INDEX_NAME.test(before))
    return starting(
      indexes.map(({ written }) => written),
      'index',
    );
  if (/(?:^|\s)prefix\s+$/i.test(before)) {
    return starting(
      Array.from(known?.prefixes ?? [], ([label, namespace]) => `${label}: ${iri(namespace)}`),
      'prefix',
    );
  }
  const wantsClass = /(?:\sa|:type)\s+$/.test(before);
  const terms = known ? termsLike(word, wantsClass, request, known) : [];
  return word && !wantsClass ? [...starting(KEYWORDS, 'keyword'), ...terms] : terms;
}

function termsLike(word: string, wantsClass: boolean, request: string, known: Knowledge): Completion[] {
  const declared = declaredIn(request);
  const undeclared = new Map([...known.prefixes].filter(([label]) => !declared.has(label)));
  const isFull = word.startsWith('<');
  const typed = isFull ? '<' : word.slice(0, word.indexOf(':') + 1);
  const wanted = word.slice(typed.length).toLowerCase();
  const [leading, inner]: Completion[][] = [[], []];
  const groups = { ...(!wantsClass && { property: known.properties }), class: known.classes };
  for (const [kind, values] of Object.entries(groups)) {
    for (const value of values) {
      if (!value.toLowerCase().includes(wanted)) continue;
      if (isFull) {
        leading.push({ text: iri(value), kind });
        continue;
      }
      const [namespace, local] = split(value);
      const at = local.toLowerCase().indexOf(wanted);
      if (at < 0) continue;
      const [own, offered] = [prefixedName(value, declared), prefixedName(value, undeclared)];
      const text = own ?? offered ?? iri(value);
      if (!text.startsWith(typed)) continue;
      const needs = !own && offered ? declaration(offered.split(':')[0], namespace) : undefined;
      (at === 0 ? leading : inner).push({ text, kind, needs });
    }
  }
  return [...leading, ...inner].slice(0, MAX_COMPLETIONS);
}
