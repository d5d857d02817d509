// Sees a connection's bytes before node:http does, and keeps back the requests that can do without it.
import type { Socket } from 'node:net';
import { responseOn } from '../raw-reply.js';
import { type PlainRequest, PlainRequests } from './plain-request.js';

export interface Taker {
  /** Offered a plain request that is all of `chunk`, while nothing else is under way. Returns whether it took it. */
  offer(request: PlainRequest, chunk: Buffer, tap: Tap): boolean;
  /** Answers all that it has taken, or passes them on. */
  settle(): void;
}

export class Tap {
  /** node:http times a connection out until it has had a request, and only then keeps it alive. */
  hasPassedAny = false;
  isTaken = false;
  private readonly requests = new PlainRequests();
  /** Of a request that has been passed on. */
  private bytesToCome = 0;
  private readonly listener = (chunk: Buffer): void => this.receive(chunk);

  private constructor(
    readonly socket: Socket,
    private readonly parse: (chunk: Buffer) => void,
    private readonly taker: Taker,
  ) {
    socket.off('data', parse).on('data', this.listener);
  }

  /** For a socket that node:http has just set up, and reads with its one listener. */
  static attach(socket: Socket, taker: Taker): Tap | undefined {
    const listeners = socket.listeners('data') as ((chunk: Buffer) => void)[];
    return listeners.length === 1 ? new Tap(socket, listeners[0], taker) : undefined;
  }

  /** To node:http, which emits any request in it before this returns. */
  pass(chunk: Buffer): void {
    this.hasPassedAny = true;
    this.parse(chunk);
  }

  private receive(chunk: Buffer): void {
    const { socket } = this;
    if (this.isTaken) this.taker.settle();
    if (socket.destroyed) return;
    if (this.bytesToCome === 0) {
      const request = this.requests.read(chunk);
      const isIdle = !responseOn(socket) && socket.writableLength === 0;
      if (request?.bytes === chunk.length && isIdle && this.taker.offer(request, chunk, this)) return;
      this.bytesToCome = request?.bytes ?? 0;
    }
    this.bytesToCome -= chunk.length;
    // Where the next request starts is no longer known, so the connection is node:http's for good.
    if (this.bytesToCome < 0) socket.off('data', this.listener).on('data', this.parse);
    this.pass(chunk);
  }
}
