// Equality up to the naming of blank nodes. rdf-isomorphic knows no repeated rows, and reads every quad for each node.
import { isBlank, isTripleTerm, type Term, termIdentity, tripleParts } from '../src/rdf/term.js';

/** A quad or a solution. The empty string is the default graph, or unbound. */
export type Row = Term[];
type Colours = Map<Term, number>;
type Pair<Item> = [Item, Item];

const SHOWN_ROWS = 8;

export function assertSame(expected: Row[], actual: Row[]): void {
  const found = difference(expected, actual);
  if (found) throw new Error(found);
}

/** Undefined when the two hold the same rows equally often, and otherwise what tells them apart. */
function difference(expected: Row[], actual: Row[]): string | undefined {
  const sides: Pair<Row[]> = [expected.map(flattened), actual.map(flattened)];
  const [want, have] = sides.map((rows) => rows.map((row) => row.map((it) => (isBlank(it) ? '[]' : it)).join(' ')));
  const lines = [...surplus(want, have, 'missing'), ...surplus(have, want, 'unexpected')];
  if (lines.length > 0) return lines.join('\n');
  const open = sides.map((rows) => rows.filter((row) => row.some(isBlank))) as Pair<Row[]>;
  const colours = open.map((rows) => new Map(rows.flatMap((row) => row.filter(isBlank)).map((node) => [node, 0])));
  return canMatch(open, colours as Pair<Colours>) ? undefined : 'the blank nodes are shared differently';
}

function flattened(row: Row): Row {
  return row.flatMap((term) =>
    isTripleTerm(term) ? ['<<(', ...flattened(tripleParts(term)), ')>>'] : termIdentity(term),
  );
}

function surplus(rows: string[], others: string[], label: string): string[] {
  const left = new Map<string, number>();
  for (const row of others) left.set(row, (left.get(row) ?? 0) + 1);
  const extra = rows.filter((row) => {
    const count = left.get(row) ?? 0;
    left.set(row, count - 1);
    return count <= 0;
  });
  return extra.slice(0, SHOWN_ROWS).map((row) => `${label}: ${row}`);
}

/** Tells nodes apart by their surroundings, and where that is not enough tries each candidate for one node. */
function canMatch(sides: Pair<Row[]>, start: Pair<Colours>): boolean {
  const colours = refined(sides, start);
  const [left, right] = colours.map(classesOf);
  if (left.size !== right.size) return false;
  if (![...left].every(([colour, nodes]) => right.get(colour)?.length === nodes.length)) return false;
  const tie = [...left].find(([, nodes]) => nodes.length > 1);
  if (!tie) return true;
  // Most ties are between nodes that are interchangeable, so pairing them in order usually fits.
  const [want, have] = [left, right].map((classes, side) => {
    const names = new Map([...classes].flatMap(([colour, nodes]) => nodes.map((node, n) => [node, `${colour}.${n}`])));
    return sides[side].map((row) => row.map((term) => names.get(term) ?? term).join(' '));
  });
  if (surplus(want, have, '').length === 0) return true;
  const [colour, [node]] = tie;
  return (right.get(colour) as Term[]).some((candidate) =>
    canMatch(sides, [new Map(colours[0]).set(node, -1), new Map(colours[1]).set(candidate, -1)]),
  );
}

function classesOf(colours: Colours): Map<number, Term[]> {
  const classes = new Map<number, Term[]>();
  for (const [node, colour] of colours) {
    if (!classes.has(colour)) classes.set(colour, []);
    classes.get(colour)?.push(node);
  }
  return classes;
}

/** Both sides number their colours from one palette, so equal colours mean equal surroundings. */
function refined(sides: Pair<Row[]>, start: Pair<Colours>): Pair<Colours> {
  let colours = start;
  for (let count = -1; ; ) {
    const palette = new Map<string, number>();
    colours = colours.map((old, side) => {
      const uses = new Map([...old].map(([node, colour]) => [node, [`${colour}`]]));
      for (const row of sides[side]) {
        const text = row.map((term) => old.get(term) ?? term).join(' ');
        for (const [position, term] of row.entries()) uses.get(term)?.push(`${position} ${text}`);
      }
      const next: Colours = new Map();
      for (const [node, lines] of uses) {
        const signature = lines.sort().join('\n');
        if (!palette.has(signature)) palette.set(signature, palette.size);
        next.set(node, palette.get(signature) as number);
      }
      return next;
    }) as Pair<Colours>;
    if (palette.size === count) return colours;
    count = palette.size;
  }
}
