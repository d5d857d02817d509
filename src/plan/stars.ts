// Plain estimates take it that whoever has the rarer of two properties has the other too. The patterns that
// schema discovery found say which properties really go together.
import { isVariable } from '../algebra/algebra.js';
import { RDF_TYPE_ID } from '../dictionary/fixed-terms.js';
import { starRows } from '../schema/star-estimates.js';
import type { Store } from '../store/store.js';
import type { BlockInput } from './join-block.js';
import { joinSize, type Size } from './statistics.js';

/** The factor by which to correct the plain estimate for joining one input after some others. */
export type Correction = (joined: number[], position: number) => number;

/** A star too small to be worth the look-up. */
const FEW_ROWS = 1000;
const MAX_ARMS = 8;

/** `?s :p ?o`, or `?s a :Class`. */
interface Arm {
  subject: string;
  predicate?: number;
  type?: number;
}

export function starCorrection(inputs: BlockInput[], sizes: Size[], store: Store): Correction {
  if (sizes.length < 2 || sizes.some(({ rows }) => rows < FEW_ROWS / 10)) return () => 1;
  const arms = inputs.map((input, position) => (sizes[position].rows < FEW_ROWS ? undefined : armOf(input, store)));
  const ratios = new Map<string, number | undefined>();
  /** The star's rows by its patterns, over those by the plain estimate. */
  const ratioOf = (star: number[]): number | undefined => {
    const name = star.sort((a, b) => a - b).join();
    if (!ratios.has(name)) {
      const members = star.map((position) => arms[position] as Arm);
      const known = starRows(
        store,
        members.flatMap((arm) => arm.predicate ?? []),
        members.flatMap((arm) => arm.type ?? []),
      );
      const plain = star.map((position) => sizes[position]).reduce(joinSize).rows;
      ratios.set(name, known && Math.max(1, known.rows) / Math.max(1, plain));
    }
    return ratios.get(name);
  };
  return (joined, position) => {
    const subject = arms[position]?.subject;
    const star = subject ? joined.filter((other) => arms[other]?.subject === subject) : [];
    if (star.length === 0 || star.length >= MAX_ARMS) return 1;
    const before = star.length === 1 ? 1 : ratioOf(star);
    const after = ratioOf([...star, position]);
    return before && after ? after / before : 1;
  };
}

function armOf(input: BlockInput, { dictionary }: Store): Arm | undefined {
  if (!('triple' in input) || input.graph.type === 'named') return undefined;
  const { subject, predicate, object } = input.triple;
  if (!isVariable(subject) || isVariable(predicate)) return undefined;
  const id = dictionary.idOf(predicate);
  if (isVariable(object)) return { subject, predicate: id };
  return id === RDF_TYPE_ID ? { subject, type: dictionary.idOf(object as string) } : undefined;
}
