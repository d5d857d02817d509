/** A shop with reviews: numbers, dates and text, with a few products, brands and users far more common than the rest. */
import { RDF, XSD } from '../../src/rdf/vocabulary.js';
import { Random } from './random.js';

export const SHOP = 'http://example.org/shop/';
const CATEGORIES = 1365;
export const FIRST_YEAR = 2015;
export const YEARS = 10;

const SYLLABLES = 'ba co di fu ga he ji ko lu ma ne po ri su ta vo'.split(' ');
const WORDS = SYLLABLES.length ** 3;

/** The word of that rank; the lower the rank, the more often the text has it. */
export function word(rank: number): string {
  return SYLLABLES[rank & 15] + SYLLABLES[(rank >> 4) & 15] + SYLLABLES[(rank >> 8) & 15];
}

/** About `triples` lines of N-Triples. */
export function* generateShop(triples: number, seed: number): Generator<string> {
  const random = new Random(seed);
  const population = Math.ceil(triples / 50);
  const kinds: [type: string, count: number, describe: (index: number) => Properties][] = [
    ['Category', CATEGORIES, category],
    ['Product', population, () => product(random)],
    ['User', population, () => user(random, population)],
    ['Review', Math.ceil(triples / 9), () => review(random, population)],
  ];
  for (const [type, count, describe] of kinds) {
    let text = '';
    for (let index = 0; index < count; index++) {
      const subject = entity(type.toLowerCase(), index);
      text += `${subject} <${RDF}type> <${SHOP}${type}> .\n`;
      for (const [property, value] of describe(index))
        if (value) text += `${subject} <${SHOP}${property}> ${value} .\n`;
      if (index % 1000 === 999 || index === count - 1) {
        yield text;
        text = '';
      }
    }
  }
}

export function entity(kind: string, index: number): string {
  return `<${SHOP}${kind}/${index}>`;
}

type Properties = [property: string, value: string | false][];

function category(index: number): Properties {
  return [['parent', index > 0 && entity('category', (index - 1) >> 2)]];
}

function product(random: Random): Properties {
  return [
    ['label', `"${words(random, 3)}"`],
    ['price', typed(`${1 + random.skewed(2000)}.${random.below(10)}${random.between(1, 9)}`, 'decimal')],
    ['category', entity('category', random.below(CATEGORIES))],
    ['brand', entity('brand', random.skewed(500))],
    ['released', typed(instant(random).slice(0, 10), 'date')],
    ['weight', random.chance(0.6) && typed(random.between(10, 20_000), 'integer')],
    ['successor', random.chance(0.1) && entity('product', random.below(1000))],
  ];
}

function user(random: Random, population: number): Properties {
  const followed = new Set(Array.from({ length: random.between(0, 8) }, () => random.skewed(population)));
  return [
    ['name', `"${word(random.below(WORDS))} ${word(random.below(WORDS))}"`],
    ['country', entity('country', random.skewed(100))],
    ['age', random.chance(0.7) && typed(random.between(18, 90), 'integer')],
    ...[...followed].map((other): Properties[number] => ['follows', entity('user', other)]),
  ];
}

function review(random: Random, population: number): Properties {
  return [
    ['product', entity('product', random.skewed(population))],
    ['author', entity('user', random.skewed(population))],
    ['rating', typed(5 - random.skewed(5), 'integer')],
    ['written', typed(instant(random), 'dateTime')],
    ['text', `"${words(random, random.between(5, 25))}"@${random.chance(0.8) ? 'en' : 'de'}`],
    ['votes', random.chance(0.4) && typed(random.skewed(1000), 'integer')],
  ];
}

function words(random: Random, count: number): string {
  return Array.from({ length: count }, () => word(random.skewed(WORDS))).join(' ');
}

function instant(random: Random): string {
  const time = Date.UTC(FIRST_YEAR, 0) + random.below(YEARS * 365 * 86_400) * 1000;
  return new Date(time).toISOString().replace('.000', '');
}

function typed(value: string | number, datatype: string): string {
  return `"${value}"^^<${XSD}${datatype}>`;
}
