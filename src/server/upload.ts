import { pipeline } from 'node:stream/promises';
import type { UploadPart } from '../commands/graph-store.js';
import { messageOf, SparqlpError } from '../errors.js';
import { FORMATS, formatByMediaType } from '../input/formats.js';
import { type SizeLimit, tooLarge } from '../input/size-limit.js';
import { bodyChunks, contentTypeOf } from './body.js';
import type { Exchange } from './exchange.js';
import { withLineBreaks } from './lost-line-breaks.js';
import { SPOOL_BYTES, type Spool } from './spool.js';

/** What clients send when they do not know, or when the file is compressed. The content then decides. */
const VAGUE_TYPE = /^(|text\/plain|application\/(x-)?(octet-stream|www-form-urlencoded|gzip|bzip2|xz|zstd))$/;
const MAX_PARTS = 10_000;

/** Reads the request's RDF documents into the spool. */
export async function receiveUpload(exchange: Exchange, spool: Spool, limit: SizeLimit): Promise<UploadPart[]> {
  const { mediaType, charset } = contentTypeOf(exchange);
  if (mediaType === 'multipart/form-data') return receiveForm(exchange, spool, limit);
  const format = formatByMediaType(mediaType);
  if (!format && !VAGUE_TYPE.test(mediaType)) {
    const types = Object.values(FORMATS).map(({ mediaTypes }) => mediaTypes[0]);
    throw new SparqlpError(
      'unsupported-media-type',
      `${mediaType} is not an RDF format; use one of ${types.join(', ')}`,
    );
  }
  await spool.append(withLineBreaks(bodyChunks(exchange, limit, SPOOL_BYTES)));
  return spool.size === 0 ? [] : [{ name: 'upload', format, charset, size: spool.size }];
}

async function receiveForm(exchange: Exchange, spool: Spool, limit: SizeLimit): Promise<UploadPart[]> {
  const { default: busboy } = await import('busboy');
  const { maxRequest } = exchange.site.settings;
  const parts: UploadPart[] = [];
  let spooled = Promise.resolve();
  let fieldBytes = 0;
  /** A text field stays in memory until its end, so whatever has not reached the spool counts as held. */
  async function* counted(): AsyncGenerator<Uint8Array> {
    let received = 0;
    for await (const chunk of bodyChunks(exchange, limit, SPOOL_BYTES)) {
      received += chunk.length;
      exchange.hold(received - spool.size);
      yield chunk;
    }
  }
  try {
    const form = busboy({
      headers: { 'content-type': exchange.header('content-type') },
      defParamCharset: 'utf8',
      limits: { parts: MAX_PARTS + 1, fieldSize: maxRequest + 1 },
    });
    const add = (part: Omit<UploadPart, 'size'>, chunks: Parameters<Spool['append']>[0]): void => {
      spooled = spooled.then(async () => {
        const start = spool.size;
        await spool.append(chunks);
        parts.push({ ...part, size: spool.size - start });
      });
      spooled.catch((error) => form.destroy(error));
    };
    form.on('file', (field, stream, { filename }) => {
      // The form's own failure is the one to report.
      stream.on('error', () => {});
      // A browser guesses a file's type from its name, so the name and the content tell more.
      add({ name: filename ?? field }, stream);
    });
    form.on('field', (name, value, { mimeType, valueTruncated }) => {
      const format = formatByMediaType(mimeType);
      fieldBytes += Buffer.byteLength(value);
      if (valueTruncated || fieldBytes > maxRequest) form.destroy(tooMuchText(maxRequest));
      else if (format) add({ name, format, charset: 'utf-8' }, [Buffer.from(value)]);
      else if (name === 'graph') form.destroy(new Error('the graph is named in the URL, as ?graph='));
    });
    form.on('partsLimit', () => form.destroy(new SparqlpError('too-large', `a form may have ${MAX_PARTS} parts`)));
    await pipeline(counted(), form);
    await spooled;
  } catch (error) {
    await spooled.catch(() => {});
    if (error instanceof SparqlpError) throw error;
    throw new SparqlpError('bad-request', `the form cannot be read: ${messageOf(error)}`);
  }
  if (parts.length === 0)
    throw new SparqlpError('bad-request', 'the form holds no file, and no text field of an RDF media type');
  return parts;
}

function tooMuchText(bytes: number): SparqlpError {
  const { reason } = tooLarge({ bytes, flag: '--max-request' });
  return new SparqlpError('too-large', `in its text fields, ${reason}; send the data as files`);
}
