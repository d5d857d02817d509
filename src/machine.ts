import { totalmem } from 'node:os';

/** The machine's memory, or its container's. */
export const MEMORY_BYTES = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
