// Translates the regular expressions of XPath into those of JavaScript, for use with the `u` flag.

/** Inclusive code point ranges, ascending and disjoint. */
type Ranges = [first: number, last: number][];

function parseRanges(hex: string): Ranges {
  return hex.split(' ').map((range) => {
    const [first, last = first] = range.split('-');
    return [Number.parseInt(first, 16), Number.parseInt(last, 16)];
  });
}

const NAME_TAIL = '37F-1FFF 200C-200D';
const NAME_HIGH = '2070-218F 2C00-2FEF 3001-D7FF F900-FDCF FDF0-FFFD 10000-EFFFF';
const ESCAPE_RANGES: Record<string, string> = {
  s: '9-A D 20',
  i: `3A 41-5A 5F 61-7A C0-D6 D8-F6 F8-2FF 370-37D ${NAME_TAIL} ${NAME_HIGH}`,
  c: `2D-2E 30-3A 41-5A 5F 61-7A B7 C0-D6 D8-F6 F8-37D ${NAME_TAIL} 203F-2040 ${NAME_HIGH}`,
};
const ESCAPE_CATEGORIES: Record<string, string> = {
  d: '\\p{Nd}',
  D: '\\P{Nd}',
  w: '\\p{L}\\p{M}\\p{N}\\p{S}',
  W: '\\p{P}\\p{Z}\\p{C}',
};
const CONTROLS: Record<string, string> = { n: '\n', r: '\r', t: '\t' };
const CATEGORY = /^(?:L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|Z[slp]?|S[mcko]?|C[cfon]?)$/;
/** JavaScript knows no Unicode blocks. A block that is not listed makes the pattern an error. */
const BLOCKS = new Map(
  Object.entries({
    BasicLatin: '0-7F',
    'Latin-1Supplement': '80-FF',
    'LatinExtended-A': '100-17F',
    'LatinExtended-B': '180-24F',
    IPAExtensions: '250-2AF',
    CombiningDiacriticalMarks: '300-36F',
    Greek: '370-3FF',
    GreekandCoptic: '370-3FF',
    Cyrillic: '400-4FF',
    Armenian: '530-58F',
    Hebrew: '590-5FF',
    Arabic: '600-6FF',
    Devanagari: '900-97F',
    Bengali: '980-9FF',
    Tamil: 'B80-BFF',
    Thai: 'E00-E7F',
    Georgian: '10A0-10FF',
    LatinExtendedAdditional: '1E00-1EFF',
    GreekExtended: '1F00-1FFF',
    GeneralPunctuation: '2000-206F',
    CurrencySymbols: '20A0-20CF',
    Hiragana: '3040-309F',
    Katakana: '30A0-30FF',
    CJKUnifiedIdeographs: '4E00-9FFF',
    HangulSyllables: 'AC00-D7AF',
  }),
);

function codePoint(code: number): string {
  return `\\u{${code.toString(16)}}`;
}

export function escapeText(text: string): string {
  return text.replace(/[^\p{L}\p{N} ]/gu, (character) => codePoint(character.codePointAt(0) as number));
}

/** The ranges, or all that lies outside them, as the inside of a character class. */
function classBody(hex: string, negated: boolean): string {
  const inside = parseRanges(hex);
  const bounds = [-1, ...inside.flat(), 0x110000];
  const outside = [...inside, []].map((_, gap) => [bounds[2 * gap] + 1, bounds[2 * gap + 1] - 1]);
  return (negated ? outside : inside)
    .filter(([first, last]) => first <= last)
    .map(([first, last]) => `${codePoint(first)}-${codePoint(last)}`)
    .join('');
}

/** Throws a SyntaxError for some invalid patterns, and leaves the others for RegExp to refuse. */
export class RegexTranslator {
  /** The number of capturing groups. */
  groups = 0;
  private readonly characters: string[];
  private at = 0;
  private classDepth = 0;
  /** Each open group's number, or 0 if it does not capture. */
  private readonly open: number[] = [];

  constructor(
    pattern: string,
    private readonly flags: string,
  ) {
    this.characters = [...pattern];
  }

  translate(): string {
    let source = '';
    while (this.peek() !== '') source += this.piece();
    return source;
  }

  private peek(): string {
    if (this.classDepth === 0 && this.flags.includes('x')) {
      while (/[ \t\n\r]/.test(this.characters[this.at] ?? '')) this.at++;
    }
    return this.characters[this.at] ?? '';
  }

  private next(): string {
    if (this.peek() === '') throw new SyntaxError('the pattern ends too soon');
    return this.characters[this.at++];
  }

  private accept(character: string): boolean {
    const found = this.peek() === character;
    if (found) this.at++;
    return found;
  }

  private expect(character: string): void {
    if (!this.accept(character)) throw new SyntaxError(`expected ${character}`);
  }

  private until(end: string): string {
    let text = '';
    while (!this.accept(end)) text += this.next();
    return text;
  }

  private piece(): string {
    const character = this.next();
    switch (character) {
      case '.':
        return this.flags.includes('s') ? '[^]' : '[^\\n\\r]';
      // Only a newline ends a line, and a final one starts no further line.
      case '^':
        return this.flags.includes('m') ? '(?:^|(?<=\\n)(?!$))' : '(?:^)';
      case '$':
        return this.flags.includes('m') ? '(?:(?=\\n)|(?<!\\n)$)' : '(?:$)';
      case '[':
        return this.characterClass();
      case '{':
        return `{${this.until('}')}}`;
      case '(':
        return this.groupStart();
      case ')':
        this.open.pop();
        return ')';
      case '\\': {
        if (/[1-9]/.test(this.peek())) return this.backReference();
        const set = this.setEscape();
        return set === undefined ? escapeText(this.singleEscape()) : `[${set}]`;
      }
      default:
        return character;
    }
  }

  private groupStart(): string {
    const captures = !this.accept('?');
    if (!captures) this.expect(':');
    this.open.push(captures ? ++this.groups : 0);
    return captures ? '(' : '(?:';
  }

  private backReference(): string {
    let group = Number(this.next());
    while (/\d/.test(this.peek()) && group * 10 + Number(this.peek()) <= this.groups) {
      group = group * 10 + Number(this.next());
    }
    if (group > this.groups || this.open.includes(group)) throw new SyntaxError(`group ${group} has not ended`);
    return `(?:\\${group})`;
  }

  /** After a backslash: the inside of a class, if the escape stands for many characters. */
  private setEscape(): string | undefined {
    if (!/[dwsicp]/i.test(this.peek())) return undefined;
    const letter = this.next();
    const lower = letter.toLowerCase();
    if (lower !== 'p') return ESCAPE_CATEGORIES[letter] ?? classBody(ESCAPE_RANGES[lower], letter !== lower);
    this.expect('{');
    const name = this.until('}');
    if (CATEGORY.test(name)) return `\\${letter}{${name}}`;
    const block = name.startsWith('Is') ? BLOCKS.get(name.slice(2)) : undefined;
    if (block === undefined) throw new SyntaxError(`unknown property ${name}`);
    return classBody(block, letter === 'P');
  }

  /** XPath lets only its metacharacters be escaped, but `\/` and the like are common and can mean only one thing. */
  private singleEscape(): string {
    const character = this.next();
    if (/[^A-Za-z0-9]|[nrt]/.test(character)) return CONTROLS[character] ?? character;
    throw new SyntaxError(`unknown escape \\${character}`);
  }

  private characterClass(): string {
    this.classDepth++;
    const start = this.accept('^') ? '[^' : '[';
    let body = '';
    let subtracted = '';
    do {
      if (body !== '' && this.peek() === '-' && this.characters[this.at + 1] === '[') {
        this.at += 2;
        subtracted = this.characterClass();
        this.expect(']');
        break;
      }
      body += this.classMember();
    } while (!this.accept(']'));
    this.classDepth--;
    return subtracted === '' ? `${start}${body}]` : `(?:(?!${subtracted})${start}${body}])`;
  }

  private classMember(): string {
    const escaped = this.accept('\\');
    const set = escaped ? this.setEscape() : undefined;
    if (set !== undefined) return set;
    const first = this.classCharacter(escaped);
    if (this.peek() !== '-' || '[]'.includes(this.characters[this.at + 1])) return first;
    this.at++;
    return `${first}-${this.classCharacter(this.accept('\\'))}`;
  }

  private classCharacter(escaped: boolean): string {
    if (!escaped && '[]'.includes(this.peek())) throw new SyntaxError('a bracket in a class must be escaped');
    return escapeText(escaped ? this.singleEscape() : this.next());
  }
}
