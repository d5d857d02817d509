// `GET /sparql?…` straight from the socket to its route and back. It is the request that comes by the thousand, and
// the objects that node:http and Hono make for it cost several times what answering a GET does. A reply that is not
// ready at once, and every other request, goes the usual way.
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import type { Context } from 'hono';
import { type Finished, responseOf } from '../respond.js';
import type { PlainRequest } from './plain-request.js';
import { type Taker, Tap } from './tap.js';

const PATH = '/sparql';
/** Those that need no normalising. */
const PLAIN_TARGET = /^\/sparql\?[!"$-~]*$/;
const PLAIN_HOST = /^[a-z\d.-]+(:\d{1,5})?$/;

type Answer = Finished | Promise<Finished>;

export interface DirectOptions {
  /** The route's answer. It does not throw. */
  answer(context: Context): Answer;
  usual: RequestListener;
  /** Runs `work` once, in a snapshot of the store if it can have one. */
  inOneSnapshot(work: () => void): void;
  /** Told of each request that node:http never sees. */
  onAnswered(socket: Socket): void;
  keepAliveSeconds: number;
}

interface Taken {
  tap: Tap;
  chunk: Buffer;
  /** Until node:http has the request, `env` holds what a route reads of Node's. */
  context: { env: { incoming: Pick<IncomingMessage, 'socket'>; outgoing?: ServerResponse } };
}

/**
 * The requests of one turn of the event loop are answered together. They share a snapshot, which is taken after the
 * last of them has arrived, and their replies leave together: a write to a sleeping client costs several times more.
 */
export class DirectPath implements Taker {
  private taken: Taken[] = [];
  /** The request that is being passed to node:http, although its answer is under way. */
  private begun: (Taken & { answer: Answer }) | undefined;
  private lastHeaders = { text: '', madeAt: 0 };

  constructor(private readonly options: DirectOptions) {}

  readonly onConnection = (socket: Socket): void => void Tap.attach(socket, this);

  readonly onRequest: RequestListener = (incoming, outgoing) => {
    const { begun } = this;
    if (!begun) return this.options.usual(incoming, outgoing);
    begun.context.env = { incoming, outgoing };
    Promise.resolve(begun.answer)
      .then((finished) => send(finished, incoming, outgoing))
      .catch((error) => outgoing.destroy(error));
  };

  offer({ method, target, headers }: PlainRequest, chunk: Buffer, tap: Tap): boolean {
    const { host = '' } = headers;
    if (method !== 'GET' || 'content-length' in headers) return false;
    if (!PLAIN_TARGET.test(target) || !PLAIN_HOST.test(host)) return false;
    const req = { method, url: `http://${host}${target}`, path: PATH, header: (name: string) => headers[name] };
    const context = { env: { incoming: { socket: tap.socket, headers } }, req };
    tap.isTaken = true;
    if (this.taken.push({ tap, chunk, context }) === 1) setImmediate(() => this.settle());
    return true;
  }

  settle(): void {
    const taken = this.taken.filter(({ tap }) => tap.socket.writable);
    for (const { tap } of this.taken) tap.isTaken = false;
    this.taken = [];
    if (taken.length === 0) return;
    const answers: Answer[] = [];
    this.options.inOneSnapshot(() => {
      for (const { context } of taken) answers.push(this.options.answer(context as unknown as Context));
    });
    for (let position = 0; position < taken.length; position++) this.reply(taken[position], answers[position]);
  }

  private reply(request: Taken, answer: Answer): void {
    const { tap } = request;
    if (
      tap.hasPassedAny &&
      !(answer instanceof Promise) &&
      answer.status === 200 &&
      answer.body instanceof Uint8Array
    ) {
      tap.socket.write(this.wholeReply(answer.headers, answer.body));
      this.options.onAnswered(tap.socket);
      return;
    }
    this.begun = { ...request, answer };
    try {
      tap.pass(request.chunk);
    } finally {
      this.begun = undefined;
    }
  }

  /** A header's value is the server's own, or printable ASCII from the request. */
  private wholeReply(headers: Finished['headers'], body: Uint8Array): Buffer {
    let head = `HTTP/1.1 200 OK\r\ncontent-length: ${body.length}\r\n`;
    for (const name in headers) head += `${name}: ${headers[name]}\r\n`;
    head += this.connectionHeaders();
    const reply = Buffer.allocUnsafe(head.length + body.length);
    reply.set(body, reply.write(head, 'latin1'));
    return reply;
  }

  /** Those that node:http would add, and the empty line. */
  private connectionHeaders(): string {
    const now = Date.now();
    if (Math.abs(now - this.lastHeaders.madeAt) >= 1000) {
      const keepAlive = `Connection: keep-alive\r\nKeep-Alive: timeout=${this.options.keepAliveSeconds}`;
      this.lastHeaders = { text: `Date: ${new Date(now).toUTCString()}\r\n${keepAlive}\r\n\r\n`, madeAt: now };
    }
    return this.lastHeaders.text;
  }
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
