import { excerpt, SyntaxFault } from '../term-rules.js';

const DECLARATION = /<!--.*?-->|<!ENTITY\s+([^\s%]+)\s+(?:"([^"]*)"|'([^']*)'|SYSTEM|PUBLIC)/gs;
const CHARACTER_REFERENCE = /&#(x[0-9A-Fa-f]+|\d+);/g;
const REFERENCE = /&([^&;\s]+);/g;
const PREDEFINED = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }));

const MAX_DEPTH = 20;
/** Entities may expand to this many characters, plus a multiple of the document's length so far. */
const FREE_EXPANSION = 1_000_000;
const EXPANSION_RATIO = 20;

/** The entities of a DOCTYPE's internal subset. Nothing outside the document is ever read. */
export class XmlEntities {
  /** An external entity has no text. */
  private readonly declared = new Map<string, string | undefined>();
  private allowance = FREE_EXPANSION;

  /** Makes each entity a property of `table` that expands when it is read. */
  declare(doctype: string, table: Record<string, string>): void {
    for (const [, name, doubleQuoted, singleQuoted] of doctype.matchAll(DECLARATION)) {
      if (!name || PREDEFINED.has(name) || this.declared.has(name)) continue;
      const text = (doubleQuoted ?? singleQuoted)?.replace(CHARACTER_REFERENCE, (_, code) => characterOf(code));
      this.declared.set(name, text);
      Object.defineProperty(table, name, { get: () => this.expand(name, 0) });
    }
  }

  noteInput(length: number): void {
    this.allowance += EXPANSION_RATIO * length;
  }

  private expand(name: string, depth: number): string {
    if (name[0] === '#') return characterOf(name.slice(1));
    const predefined = PREDEFINED.get(name);
    if (predefined) return predefined;
    const text = this.declared.get(name);
    if (text === undefined) {
      const cause = this.declared.has(name) ? 'is external, and external entities are never read' : 'is not declared';
      throw new SyntaxFault(`the entity ${excerpt(name)} ${cause}`);
    }
    if (text.includes('<')) throw new SyntaxFault(`the entity ${excerpt(name)} holds markup, which is not supported`);
    this.allowance -= text.length;
    if (this.allowance < 0 || depth > MAX_DEPTH) {
      throw new SyntaxFault(`the entity ${excerpt(name)} expands too far, or refers to itself`);
    }
    return text.replace(REFERENCE, (_, inner) => this.expand(inner, depth + 1));
  }
}

function characterOf(code: string): string {
  const character = String.fromCodePoint(Number(code[0] === 'x' ? `0${code}` : code));
  if (character === '\0' || !character.isWellFormed()) throw new SyntaxFault(`&#${code}; is not an XML character`);
  return character;
}
