import { extname } from 'node:path';

export type RdfFormat = 'ntriples' | 'nquads' | 'turtle' | 'trig' | 'rdfxml' | 'jsonld';

interface FormatNames {
  title: string;
  extensions: string[];
  /** The registered type comes first. */
  mediaTypes: string[];
}

export const FORMATS: Record<RdfFormat, FormatNames> = {
  ntriples: { title: 'N-Triples', extensions: ['nt', 'ntriples'], mediaTypes: ['application/n-triples'] },
  nquads: { title: 'N-Quads', extensions: ['nq', 'nquads'], mediaTypes: ['application/n-quads', 'text/x-nquads'] },
  turtle: {
    title: 'Turtle',
    extensions: ['ttl', 'turtle', 'n3'],
    mediaTypes: ['text/turtle', 'application/x-turtle', 'application/turtle', 'text/n3', 'text/rdf+n3'],
  },
  trig: { title: 'TriG', extensions: ['trig'], mediaTypes: ['application/trig', 'application/x-trig'] },
  rdfxml: {
    title: 'RDF/XML',
    extensions: ['rdf', 'owl', 'rdfs', 'rdfxml', 'xml'],
    mediaTypes: ['application/rdf+xml', 'application/xml', 'text/xml'],
  },
  jsonld: { title: 'JSON-LD', extensions: ['jsonld', 'json'], mediaTypes: ['application/ld+json', 'application/json'] },
};

export const RDF_FORMATS = Object.keys(FORMATS) as RdfFormat[];

const COMPRESSION_EXTENSIONS = /(\.(gz|gzip|bz2|bzip2|xz|zst|zstd))+$/;

/** Takes a name however it is punctuated (`N-Triples`, `rdf/xml`), an extension or a media type. */
export function formatByName(name: string): RdfFormat | undefined {
  const letters = name.toLowerCase().replace(/[^a-z0-9]/g, '');
  return RDF_FORMATS.find((format) => FORMATS[format].extensions.includes(letters)) ?? formatByMediaType(name);
}

/** Looks past the extensions of compressors: `DATA.TTL.gz` is Turtle. */
export function formatByExtension(path: string): RdfFormat | undefined {
  const extension = extname(path.toLowerCase().replace(COMPRESSION_EXTENSIONS, '')).slice(1);
  return RDF_FORMATS.find((format) => FORMATS[format].extensions.includes(extension));
}

/** Takes a whole Content-Type header. `text/plain` names no format, since servers label anything with it. */
export function formatByMediaType(contentType: string): RdfFormat | undefined {
  const mediaType = contentType.split(';')[0].trim().toLowerCase();
  return RDF_FORMATS.find((format) => FORMATS[format].mediaTypes.includes(mediaType));
}

/** Takes a whole Content-Type header. */
export function charsetOf(contentType: string): string | undefined {
  return /;\s*charset\s*=\s*["']?([^\s;"']+)/i.exec(contentType)?.[1];
}
