// Refusals of requests that have reached no route. Node's own have no body.
import { type ServerResponse, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { SparqlpError } from '../errors.js';
import { problemReply } from './reply.js';

/** The reply that a socket is carrying, or is about to. */
export function responseOn(socket: Socket): ServerResponse | undefined {
  return (socket as { _httpMessage?: ServerResponse })._httpMessage ?? undefined;
}

/** Closes the socket at once, so that no request which was told of a failure is then carried out. */
export function refuseOnSocket(socket: Socket, error: SparqlpError, status?: number): void {
  if (socket.writable && !responseOn(socket)?.headersSent) {
    const reply = problemReply(error, status);
    const headers = { ...reply.headers, 'content-length': Buffer.byteLength(reply.body), connection: 'close' };
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    socket.write(`HTTP/1.1 ${reply.status} ${STATUS_CODES[reply.status]}\r\n${lines.join('')}\r\n${reply.body}`);
  }
  socket.destroy();
}

/** For the server's `clientError`. */
export function refuseMalformed({ code, message }: NodeJS.ErrnoException, socket: Socket): void {
  // A browser opens connections before it needs them, and would take a refusal for its next request's.
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT' && socket.bytesRead > 0) {
    refuseOnSocket(socket, new SparqlpError('timeout', 'the headers took longer than --header-timeout allows'), 408);
  } else if (code === 'HPE_HEADER_OVERFLOW') {
    const reason = 'the URL and headers are larger than 1 MB; send the query by POST';
    refuseOnSocket(socket, new SparqlpError('too-large', reason), 431);
  } else if (code?.startsWith('HPE_')) {
    refuseOnSocket(socket, new SparqlpError('bad-request', `the request is not valid HTTP (${message})`));
  } else {
    socket.destroy();
  }
}
