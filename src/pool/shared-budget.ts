import { SparqlpError } from '../errors.js';
import { Budget } from '../execute/budget.js';
import { outOfMemory, Pressure, usedShare } from './memory-pressure.js';
import { HELD, type WorkerData } from './messages.js';

const MEGABYTE = 2 ** 20;
/** A request that holds less goes on, whatever the others hold. */
const EXEMPT_MEGABYTES = 16;

/** A budget that also counts against the memory of all requests together: each may be within its own limit. */
export class SharedBudget extends Budget {
  private bytes = 0;
  private megabytes = 0;

  constructor(
    private readonly data: WorkerData,
    deadline: number | undefined,
  ) {
    super({ deadline, cancelled: data.flags, memoryBytes: data.settings.queryMemoryBytes });
  }

  override charge(bytes: number): void {
    this.bytes += bytes;
    super.charge(bytes);
    const megabytes = Math.floor(this.bytes / MEGABYTE);
    const change = megabytes - this.megabytes;
    if (change === 0) return;
    this.megabytes = megabytes;
    const { flags, memory } = this.data;
    Atomics.add(flags, HELD, change);
    const total = Atomics.add(memory.megabytes, 0, change) + change;
    if (change < 0 || megabytes < EXEMPT_MEGABYTES) return;
    if (usedShare() > Pressure.refuseGrowth) throw outOfMemory();
    if (total * MEGABYTE <= memory.limitBytes) return;
    throw new SparqlpError(
      'busy',
      `the running requests together need more than ${Math.round(memory.limitBytes / MEGABYTE)} MB of memory; ` +
        'try again, or lower --query-memory or --workers',
    );
  }
}
