import { Kind } from './kind.js';
import { escapeText, RegexTranslator } from './regex-syntax.js';
import { checkLength, isAllowedLength } from './text-limit.js';
import { booleanValue, isText, stringValue, type Value } from './value.js';

interface Regex {
  /** Global, for replacing. */
  all: RegExp;
  groups: number;
  matches(text: string): boolean;
}

const REMEMBERED_PATTERNS = 256;
const PLAIN_TEXT = /^(\^?)([^\\.?*+{}()|[\]^$]*)(\$?)$/;

function compileRegex(pattern: string, flags: string): Regex | undefined {
  if (!/^[smixq]*$/.test(flags)) return undefined;
  try {
    const translator = new RegexTranslator(pattern, flags);
    const source = flags.includes('q') ? escapeText(pattern) : translator.translate();
    const first = new RegExp(source, flags.includes('i') ? 'iu' : 'u');
    const matches = plainSearch(pattern, flags) ?? ((text: string): boolean => first.test(text));
    return { all: new RegExp(source, `${first.flags}g`), groups: translator.groups, matches };
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

function plainSearch(pattern: string, flags: string): Regex['matches'] | undefined {
  if (flags === 'q') return (text) => text.includes(pattern);
  const plain = flags === '' && PLAIN_TEXT.exec(pattern);
  if (!plain) return undefined;
  const [, atStart, sought, atEnd] = plain;
  if (atStart) return atEnd ? (text) => text === sought : (text) => text.startsWith(sought);
  return atEnd ? (text) => text.endsWith(sought) : (text) => text.includes(sought);
}

/** Compiles patterns for one call site. A constant pattern costs two identity checks a row. */
function regexCache(): (pattern: Value, flags?: Value) => Regex | undefined {
  const compiled = new Map<string, Regex | undefined>();
  let lastPattern: Value | undefined;
  let lastFlags: Value | undefined;
  let last: Regex | undefined;
  return (pattern, flags) => {
    if (pattern === lastPattern && flags === lastFlags) return last;
    if (pattern.kind !== Kind.string || (flags && flags.kind !== Kind.string)) return undefined;
    const letters = flags?.text ?? '';
    const key = `${letters.length} ${letters}${pattern.text}`;
    if (!compiled.has(key)) {
      if (compiled.size >= REMEMBERED_PATTERNS) compiled.clear();
      compiled.set(key, compileRegex(pattern.text, letters));
    }
    lastPattern = pattern;
    lastFlags = flags;
    last = compiled.get(key);
    return last;
  };
}

export function createMatcher(): (input: Value, pattern: Value, flags?: Value) => Value | undefined {
  const regexOf = regexCache();
  return (input, pattern, flags) => {
    const regex = regexOf(pattern, flags);
    return regex && isText(input) ? booleanValue(regex.matches(input.text)) : undefined;
  };
}

export function createReplacer(): (
  input: Value,
  pattern: Value,
  replacement: Value,
  flags?: Value,
) => Value | undefined {
  const regexOf = regexCache();
  let lastRegex: Regex | undefined;
  let lastReplacement: Value | undefined;
  let template: string | undefined;
  return (input, pattern, replacement, flags) => {
    const regex = regexOf(pattern, flags);
    if (!regex || !isText(input) || replacement.kind !== Kind.string) return undefined;
    if (regex !== lastRegex || replacement !== lastReplacement) {
      lastRegex = regex;
      lastReplacement = replacement;
      // XPath refuses to replace with a pattern that matches the empty string.
      template = regex.matches('') ? undefined : translateReplacement(replacement.text, regex.groups, flags?.text);
    }
    if (template === undefined) return undefined;
    if (!isAllowedLength(input.text.length * template.length)) checkReplacedLength(input.text, regex.all, template);
    return stringValue(input.text.replace(regex.all, template), input.tag);
  };
}

/** No group is longer than its match. */
function checkReplacedLength(text: string, regex: RegExp, template: string): void {
  const references = template.match(/\$[&\d]/g)?.length ?? 0;
  let length = text.length;
  for (const [match] of text.matchAll(regex)) {
    length += template.length + (references - 1) * match.length;
    checkLength(length);
  }
}

function translateReplacement(replacement: string, groups: number, flags = ''): string | undefined {
  if (flags.includes('q')) return replacement.split('$').join('$$');
  if (/[\\$]/.test(replacement.replace(/\\[\\$]|\$\d/g, ''))) return undefined;
  return replacement.replace(/\\[\\$]|\$(\d+)/g, (escaped, digits?: string) => {
    if (digits === undefined) return escaped === '\\$' ? '$$' : '\\';
    // Digits that would name a group past the last, and past 9, are plain text.
    let length = digits.length;
    while (Number(digits.slice(0, length)) > Math.max(groups, 9)) length--;
    const group = Number(digits.slice(0, length));
    const reference = group === 0 ? '$&' : `$${String(group).padStart(2, '0')}`;
    return (group <= groups ? reference : '') + digits.slice(length);
  });
}
