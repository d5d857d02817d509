import { type ErrorCode, SparqlpError } from '../errors.js';

/** The request's own limits and the store's faults are not among them. */
const REMOTE_FAULTS = new Set<ErrorCode>(['remote', 'forbidden', 'bad-request', 'bad-data', 'unsupported-media-type']);

/** Whether SILENT forgives this error: the other server could not be asked, or gave no usable reply. */
export function isSilenced(error: unknown): boolean {
  return error instanceof SparqlpError && REMOTE_FAULTS.has(error.code);
}
