import { ActionContextKey } from '@comunica/core';
import type { ParseOptions } from '../grammar/parse.js';
import type { Task } from '../src/engine/task.js';
import type { ExecutionOptions } from '../src/execute/context.js';
import type { RemotePolicy } from '../src/remote/guarded-fetch.js';

/** What a query may fetch. Without it, nothing. */
export const REMOTE_POLICY = new ActionContextKey<RemotePolicy>('sparqlp:remotePolicy');

export const TASK = new ActionContextKey<Task>('sparqlp:task');
export const PARSE_OPTIONS = new ActionContextKey<ParseOptions>('sparqlp:parseOptions');
export const EXECUTION_OPTIONS = new ActionContextKey<ExecutionOptions>('sparqlp:executionOptions');
