import { ActionContextKey } from '@comunica/core';
import type { RemotePolicy } from '../src/remote/guarded-fetch.js';

/** What a query may fetch. Without it, nothing. */
export const REMOTE_POLICY = new ActionContextKey<RemotePolicy>('sparqlp:remotePolicy');
