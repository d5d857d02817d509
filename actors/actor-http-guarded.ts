import { ActorHttp, type IActionHttp, type IActorHttpArgs, type IActorHttpOutput } from '@comunica/bus-http';
import { KeysHttp } from '@comunica/context-entries';
import { type IActorTest, passTest, type TestResult } from '@comunica/core';
import { SparqlpError } from '../src/errors.js';
import { REMOTE_POLICY } from './context-keys.js';

/** The only actor on the HTTP bus, so that every request meets the policy in its context. */
export class ActorHttpGuarded extends ActorHttp {
  // The components generator cannot read an inherited generic constructor.
  constructor(args: IActorHttpArgs) {
    super(args);
  }

  async test(): Promise<TestResult<IActorTest>> {
    return passTest({ time: 0 });
  }

  async run({ input, init, context }: IActionHttp): Promise<IActorHttpOutput> {
    const policy = context.get(REMOTE_POLICY);
    if (!policy) throw new SparqlpError('forbidden', 'this request may not fetch remote data');
    const { guardedFetch } = await import('../src/remote/guarded-fetch.js');
    const signal = init?.signal ?? context.get(KeysHttp.httpAbortSignal);
    if (!(input instanceof Request)) return guardedFetch(String(input), { ...init, signal }, policy);
    const { url, method, headers, body } = input;
    return guardedFetch(url, { method, headers, body, ...init, signal: signal ?? input.signal }, policy);
  }
}
