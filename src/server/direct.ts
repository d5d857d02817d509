// `GET /sparql?…` straight from node:http to its route and back. It is the request that comes by the thousand, and
// making a Request and a Response for it, and routing it, took a third of the time that answering a GET does.
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import type { Context } from 'hono';
import { type Finished, responseOf } from './respond.js';

const PATH = '/sparql';
/** Those that need no normalising. Any other goes the usual way. */
const PLAIN_TARGET = /^\/sparql\?[!"$-~]*$/;
const PLAIN_HOST = /^[a-z\d.-]+(:\d{1,5})?$/;

type Answer = Finished | Promise<Finished>;

/** Runs `work` once, in a snapshot of the store if it can have one. */
export type InOneSnapshot = (work: () => void) => void;

/**
 * The requests of one turn of the event loop are answered together. They share a snapshot, which is taken after the
 * last of them has arrived, and their replies leave together: a write to a sleeping client costs several times more.
 */
export function withDirectPath(
  handle: (context: Context) => Answer,
  usual: RequestListener,
  inOneSnapshot: InOneSnapshot,
): RequestListener {
  let arrived: ServerResponse[] = [];
  const answerArrived = (): void => {
    const waiting = arrived;
    arrived = [];
    const answers: Answer[] = [];
    inOneSnapshot(() => {
      for (const outgoing of waiting) answers.push(handle(contextOf(outgoing)));
    });
    for (const [position, outgoing] of waiting.entries()) sendWhenReady(answers[position], outgoing);
  };
  return (incoming, outgoing) => {
    const { method, url = '', headers } = incoming;
    if (method !== 'GET' || !PLAIN_TARGET.test(url) || !PLAIN_HOST.test(headers.host ?? '')) usual(incoming, outgoing);
    else if (arrived.push(outgoing) === 1) setImmediate(answerArrived);
  };
}

/** All that the route reads of one. */
function contextOf(outgoing: ServerResponse): Context {
  const incoming: IncomingMessage = outgoing.req;
  const { method, url, headers } = incoming;
  const req = { method, url: `http://${headers.host}${url}`, path: PATH, header: (name: string) => headers[name] };
  return { env: { incoming, outgoing }, req } as unknown as Context;
}

function sendWhenReady(answer: Answer, outgoing: ServerResponse): void {
  if (answer instanceof Promise)
    answer.then((ready) => send(ready, outgoing)).catch((error) => outgoing.destroy(error));
  else send(answer, outgoing);
}

function send(finished: Finished, outgoing: ServerResponse): void {
  const { status, headers, body } = finished;
  if (body instanceof Uint8Array) {
    headers['content-length'] = `${body.length}`;
    outgoing.writeHead(status, headers).end(body);
  } else {
    void getRequestListener(() => responseOf(finished))(outgoing.req, outgoing);
  }
}
