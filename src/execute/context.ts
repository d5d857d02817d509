import { randomBytes } from 'node:crypto';
import { isVariable, type Variable } from '../algebra/algebra.js';
import { newColumn } from '../columns/columns.js';
import type { Plan, Step } from '../plan/plan.js';
import { blank, type Term } from '../rdf/term.js';
import type { Store } from '../store/store.js';
import type { Batch } from './batch.js';
import { type Budget, Reservation } from './budget.js';
import { Cutoff } from './cutoff.js';
import type { Operator } from './operator.js';
import { RowMap } from './row-map.js';
import { TermTable } from './term-table.js';

/** A variable's slot, or with slot -1 a constant's id. */
export interface Operand {
  slot: number;
  id: number;
}

/** What a step did, for explain. */
export interface StepProfile {
  rows: number;
  /** Rows taken from stored tables. */
  rowsRead: number;
  milliseconds: number;
}

export interface ExecutionOptions {
  /** When given, it is filled with what each step did. */
  profile?: Map<Step, StepProfile>;
  /** Starts the labels of new blank nodes. One that will be stored needs `Store.newBlankPrefix`. */
  blankPrefix?: string;
}

/** What the operators of one execution share. */
export class Context {
  readonly terms: TermTable;
  readonly now = new Date();
  /** The ids of the dataset's named graphs, when it is not simply all of the store's. */
  readonly namedGraphs: Set<number> | undefined;
  private readonly slots = new Map<Variable, number>();
  private cutoffs: Map<Term, Cutoff> | undefined;
  private slotCount = 0;
  private blanks = 0;
  private blankPrefix: string | undefined;

  constructor(
    readonly store: Store,
    readonly budget: Budget,
    plan: Plan,
    readonly options: ExecutionOptions,
    readonly compile: (steps: Step[], context: Context) => Operator,
  ) {
    this.terms = new TermTable(store, budget);
    this.namedGraphs = plan.namedGraphs && new Set(plan.namedGraphs.map((graph) => this.terms.idOf(graph)));
    this.blankPrefix = options.blankPrefix;
  }

  slotOf(variable: Variable): number {
    let slot = this.slots.get(variable);
    if (slot === undefined) {
      slot = this.newSlot();
      this.slots.set(variable, slot);
    }
    return slot;
  }

  slotsOf(variables: Variable[]): number[] {
    return variables.map((variable) => this.slotOf(variable));
  }

  newSlot(): number {
    return this.slotCount++;
  }

  operand(place: Term | Variable): Operand {
    return isVariable(place) ? { slot: this.slotOf(place), id: 0 } : { slot: -1, id: this.terms.idOf(place) };
  }

  rowMap(width: number, memory: Reservation): RowMap {
    return new RowMap(width, memory, this.store.dictionary.size);
  }

  reserve(): Reservation {
    return new Reservation(this.budget);
  }

  /** The one that a sort shares with the steps that name it by the same label. */
  cutoff(label: Term): Cutoff {
    this.cutoffs ??= new Map();
    const cutoff = this.cutoffs.get(label) ?? new Cutoff(this.store);
    this.cutoffs.set(label, cutoff);
    return cutoff;
  }

  freshBlank(): Term {
    this.blankPrefix ??= `q${randomBytes(4).toString('hex')}_`;
    return blank(this.blankPrefix + this.blanks++);
  }
}

/** An operand's id in each row; undefined for an unbound variable. */
export function idsOf({ slot, id }: Operand, batch: Batch): Int32Array | undefined {
  return slot < 0 ? newColumn(batch.length).fill(id) : batch.column(slot);
}

export function slotsAmong(operands: Operand[]): number[] {
  return operands.map(({ slot }) => slot).filter((slot) => slot >= 0);
}
