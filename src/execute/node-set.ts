import { type ColumnBuilder, newColumn } from '../columns/columns.js';

/** A set of ids that is emptied in constant time, since a walk may start from millions of nodes. */
export class NodeSet {
  /** Open addressing over (id, round) pairs; an entry of an earlier round is free. */
  private slots = newColumn(32);
  private round = 1;
  private size = 0;

  clear(): void {
    this.round++;
    this.size = 0;
  }

  has(id: number): boolean {
    return this.slots[this.slotOf(id) + 1] === this.round;
  }

  /** Whether the id was new. */
  add(id: number): boolean {
    const slot = this.slotOf(id);
    if (this.slots[slot + 1] === this.round) return false;
    this.slots[slot] = id;
    this.slots[slot + 1] = this.round;
    if (++this.size * 4 > this.slots.length) {
      const old = this.slots;
      this.slots = newColumn(old.length * 2);
      this.size = 0;
      for (let at = 0; at < old.length; at += 2) if (old[at + 1] === this.round) this.add(old[at]);
    }
    return true;
  }

  /** Removes from `ids`, from `start` on, those that the set has, and adds the others to the set. */
  keepNew(ids: ColumnBuilder, start: number): void {
    let kept = start;
    for (let at = start; at < ids.length; at++) if (this.add(ids.ids[at])) ids.ids[kept++] = ids.ids[at];
    ids.length = kept;
  }

  private slotOf(id: number): number {
    const { slots } = this;
    let slot = (Math.imul(id, 0x9e3779b1) >>> (Math.clz32(slots.length) + 2)) << 1;
    while (slots[slot + 1] === this.round && slots[slot] !== id) slot = (slot + 2) & (slots.length - 1);
    return slot;
  }
}
