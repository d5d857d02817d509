import type { Progress } from '../../engine/task.js';

export interface StageReport {
  name: string;
  rows: number;
  milliseconds: number;
  /** What the stage found or decided, a line each. */
  notes: string[];
}

/** Books a build's time to its stages, between which it may go back and forth. */
export class Stages {
  private readonly stages = new Map<string, StageReport>();
  private active: StageReport | undefined;
  private since = performance.now();

  constructor(private readonly tell: (progress: Progress) => void) {}

  /** Starts a stage or goes on with it. */
  enter(name: string, rows?: number, fraction?: number): void {
    this.book();
    this.active = this.stage(name);
    this.active.rows = rows ?? this.active.rows;
    this.tell({ stage: name, count: this.active.rows, fraction });
  }

  note(name: string, text: string): void {
    this.stage(name).notes.push(text);
  }

  report(): StageReport[] {
    this.book();
    return [...this.stages.values()].map((it) => ({ ...it, milliseconds: Math.round(it.milliseconds * 10) / 10 }));
  }

  private stage(name: string): StageReport {
    if (!this.stages.has(name)) this.stages.set(name, { name, rows: 0, milliseconds: 0, notes: [] });
    return this.stages.get(name) as StageReport;
  }

  private book(): void {
    const now = performance.now();
    if (this.active) this.active.milliseconds += now - this.since;
    this.since = now;
  }
}
