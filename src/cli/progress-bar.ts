import type { Progress } from '../engine/task.js';
import { countText, elapsedText, printable } from './output.js';

const BAR_WIDTH = 24;
const REDRAW_MS = 100;
const ERASE_LINE = '\r\u001b[K';

interface Screen {
  isTTY?: boolean;
  columns?: number;
  write(text: string): unknown;
}

/** One line that is redrawn in place. Without a terminal it shows warnings alone. */
export class ProgressBar {
  /** The stage on the screen, if any is. */
  private stage: string | undefined;
  private drawnAt = 0;

  constructor(private readonly screen: Screen = process.stderr) {}

  show({ stage, count, fraction, warning }: Progress): void {
    const { screen } = this;
    if (warning !== undefined) {
      this.clear();
      screen.write(`sparqlp: warning: ${printable(warning)}\n`);
      return;
    }
    if (!screen.isTTY || (stage === this.stage && Date.now() - this.drawnAt < REDRAW_MS)) return;
    const parts = [stage, fraction !== undefined && barText(fraction), count && countText(count), elapsedText()];
    // A line that wraps could not be erased.
    const width = (screen.columns || 80) - 1;
    screen.write(ERASE_LINE + parts.filter(Boolean).join('  ').slice(0, width));
    this.stage = stage;
    this.drawnAt = Date.now();
  }

  clear(): void {
    if (this.stage !== undefined) this.screen.write(ERASE_LINE);
    this.stage = undefined;
  }
}

function barText(fraction: number): string {
  const done = Math.min(1, fraction);
  return `[${'#'.repeat(Math.floor(done * BAR_WIDTH)).padEnd(BAR_WIDTH, '.')}] ${Math.floor(done * 100)}%`;
}
