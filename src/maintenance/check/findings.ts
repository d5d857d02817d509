import { messageOf, SparqlpError } from '../../errors.js';

export interface Problem {
  /** Such as "the subjectObject table of <http://example.org/p>". */
  where: string;
  what: string;
}

export interface CheckReport {
  /** The first ones. */
  problems: Problem[];
  problemCount: number;
  /** What could be found neither right nor wrong. */
  unverified: Problem[];
}

const MAX_LISTED = 100;

export class Findings {
  readonly report: CheckReport = { problems: [], problemCount: 0, unverified: [] };

  /** @param tick called often; it may throw to cancel */
  constructor(readonly tick: () => void) {}

  add(where: string, what: string): void {
    if (this.report.problemCount++ < MAX_LISTED) this.report.problems.push({ where, what });
  }

  leaveUnverified(where: string, what: string): void {
    this.report.unverified.push({ where, what });
  }

  /**
   * Runs one check, which returns what is wrong, if anything is. Damage can make any read fail, and that too is a
   * finding. Returns whether all was well.
   */
  examine(where: () => string, check: () => string | undefined): boolean {
    this.tick();
    let fault: string | undefined;
    try {
      fault = check();
    } catch (error) {
      fault = faultOf(error);
    }
    if (fault !== undefined) this.add(where(), fault);
    return fault === undefined;
  }
}

/** Throws again what stops the check, and says nothing of the store. */
export function faultOf(error: unknown): string {
  if (error instanceof SparqlpError && ['cancelled', 'timeout', 'limit'].includes(error.code)) throw error;
  return messageOf(error).replace(/; restore .*/, '');
}
