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

export function withDirectPath(
  handle: (context: Context) => Finished | Promise<Finished>,
  usual: RequestListener,
): RequestListener {
  return (incoming, outgoing) => {
    const { method, url = '', headers } = incoming;
    if (method !== 'GET' || !PLAIN_TARGET.test(url) || !PLAIN_HOST.test(headers.host ?? ''))
      return usual(incoming, outgoing);
    // All that the route reads of a context.
    const req = { method, url: `http://${headers.host}${url}`, path: PATH, header: (name: string) => headers[name] };
    const finished = handle({ env: { incoming, outgoing }, req } as unknown as Context);
    if (!(finished instanceof Promise)) return sendSoon(finished, incoming, outgoing);
    finished.then((ready) => send(ready, incoming, outgoing)).catch((error) => outgoing.destroy(error));
  };
}

const ready: Parameters<typeof send>[] = [];

/** After the other requests that have arrived are answered too: a write to a sleeping client costs several times more. */
function sendSoon(...reply: Parameters<typeof send>): void {
  if (ready.push(reply) === 1) setImmediate(sendReady);
}

function sendReady(): void {
  for (const reply of ready.splice(0)) send(...reply);
}

function send(finished: Finished, incoming: IncomingMessage, outgoing: ServerResponse): void {
  const { status, headers, body } = finished;
  if (body instanceof Uint8Array) {
    headers['content-length'] = `${body.length}`;
    outgoing.writeHead(status, headers).end(body);
  } else {
    void getRequestListener(() => responseOf(finished))(incoming, outgoing);
  }
}
