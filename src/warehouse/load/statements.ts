// From lines to statements of canonical terms. Spark takes the lines that one strict expression matches, and our own
// parser the others, so there is one judge of what is valid.
import { isUtf8 } from 'node:buffer';
import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';
import { SparqlpError } from '../../errors.js';
import type { RdfDocument } from '../../input/document.js';
import { describeInvalidUtf8 } from '../../input/encoding.js';
import { type LineSyntax, parseLine, type Statement } from '../../input/lines/parse-line.js';
import { SyntaxFault } from '../../input/term-rules.js';
import type { Term } from '../../rdf/term.js';
import { RDF_DIR_LANG_STRING, RDF_LANG_STRING, XSD_STRING } from '../../rdf/vocabulary.js';
import type { Files, Sql } from '../../spark/sql.js';
import { checkBadLine, gatherInputs, withFileName } from './inputs.js';
import type { Staging } from './staging.js';

export interface ReadOptions {
  /** By document. */
  blankPrefixes: string[];
  allowsGraphs: boolean;
  graph?: Term;
  lenient?: boolean;
}

export interface Statements {
  /** A table of `s`, `p`, `o` and `g`, in the order of `file`, `block` and `id`. */
  table(sql: Sql): string;
  read: number;
  skipped: number;
}

// In Java's syntax. Every repetition is possessive, so a long line takes neither stack nor backtracking.
const { raw } = String;
const HEX = '[0-9A-Fa-f]';
/** An escape of a character past ASCII that canonical text spells out. */
const ESCAPE = raw`\\u(?!00[0-7]|[Dd][89A-Fa-f]|[Ff][Ee][Ff]{2}|[Ff]{3}[EeFf])${HEX}{4}|\\U000[1-9A-Fa-f]${HEX}{4}`;
const SCHEME = '[A-Za-z][A-Za-z0-9+.-]*+:';
const IN_IRI = raw`[^\x00-\x20<>"{}|^\x60\\\x7f]`;
const IRI = `<${SCHEME}(?:${IN_IRI}++|${ESCAPE})*+>`;
const RESOURCE = raw`${IRI}|_:[A-Za-z0-9](?:\.*+[A-Za-z0-9_-]++)*+`;
const LANGUAGE = '@[A-Za-z]{1,8}+(?:-[A-Za-z0-9]{1,8}+)*+(?:--ltr|--rtl)?+';
const DATATYPE = raw`\^\^<(?!\Q${RDF_LANG_STRING}>\E|\Q${RDF_DIR_LANG_STRING}>\E)${SCHEME}${IN_IRI}*+>`;
const QUOTED = raw`"(?:[^\x00-\x1f"\\\x7f\ufffe\uffff]++|\\[tbnrf"\\]|${ESCAPE})*+"`;
const SPACE = raw`[ \t]`;
const NO_STATEMENT = raw`(?s)^${SPACE}*+(?:#.*+)?\z`;
const PIECES = raw`\\u.{4}|\\U.{8}|\\.|[^\\]+`;
const STRING_TYPE = `^^<${XSD_STRING}>`;

const LINE_SCHEMA = 'file INT, block BIGINT, id BIGINT, s STRING, p STRING, o STRING, g STRING, unusual BINARY';

export async function readStatements(
  documents: RdfDocument[],
  options: ReadOptions,
  staging: Staging,
): Promise<Statements> {
  const inputs = await gatherInputs(documents, staging);
  const lines = await staging
    .keep('lines', LINE_SCHEMA, (sql) => linesSql(inputs, options, sql))
    .catch((error) => {
      throw withFileName(error, documents);
    });
  const blocks = await staging.rows<[number, bigint, bigint, bigint, bigint, bigint]>(
    (sql) => `SELECT file, block, min(id), count(*), count(s), count(unusual) FROM ${sql.files('lines', lines)}
      GROUP BY file, block ORDER BY file, block`,
  );
  // Within a block, ids count up with the lines.
  const idOfLineZero = new Map<string, bigint>();
  const linesSoFar = documents.map(() => 0n);
  let [read, skipped, unusual] = [0, 0, 0];
  for (const [file, block, firstId, count, statements, others] of blocks) {
    idOfLineZero.set(`${file} ${block}`, firstId - linesSoFar[file] - 1n);
    linesSoFar[file] += count;
    read += Number(statements);
    unusual += Number(others);
  }

  const parsed: Files = { format: 'text', path: join(staging.folder, 'parsed.tsv'), schema: 'value STRING' };
  const readBySpark = read;
  const query = (sql: Sql): string =>
    `SELECT file, block, id, unusual FROM ${sql.files('lines', lines)} WHERE unusual IS NOT NULL ORDER BY file, block, id`;
  for await (const batch of unusual > 0 ? staging.batches<[number, bigint, bigint, Uint8Array]>(query) : []) {
    const rows: string[] = [];
    for (const [file, block, id, bytes] of batch) {
      const text = Buffer.from(bytes);
      const result = parse(text, { blankPrefix: options.blankPrefixes[file], allowsGraphs: options.allowsGraphs });
      if (Array.isArray(result)) rows.push(`${[file, block, id, ...result].join('\t')}\n`);
      if (typeof result !== 'string') continue;
      checkBadLine(text.toString(), documents[file]);
      const line = Number(id - (idOfLineZero.get(`${file} ${block}`) ?? 0n));
      const error = new SparqlpError('bad-data', result, { file: documents[file].name, line });
      if (!options.lenient) throw error;
      staging.task.progress({ stage: 'reading', warning: error.message });
      skipped++;
    }
    read += rows.length;
    await appendFile(parsed.path, rows.join(''));
  }

  const table = (sql: Sql): string => {
    const own = `SELECT file, block, id, s, p, o, g FROM ${sql.files('lines', lines)} WHERE s IS NOT NULL`;
    const ours = `SELECT INT(t[0]), BIGINT(t[1]), BIGINT(t[2]), t[3], t[4], t[5], t[6]
      FROM (SELECT split(value, '\\t') AS t FROM ${sql.files('parsed', parsed)})`;
    return `(SELECT file, block, id, s, p, o, IF(g = '', ${options.graph ? sql.text(options.graph) : 'NULL'}, g) AS g
      FROM (${own}${read > readBySpark ? ` UNION ALL ${ours}` : ''}))`;
  };
  return { table, read, skipped };
}

/** A string says what is wrong. */
function parse(line: Buffer, syntax: LineSyntax): Statement | string | undefined {
  if (!isUtf8(line)) return describeInvalidUtf8(line);
  try {
    return parseLine(line.toString(), syntax);
  } catch (error) {
    if (error instanceof SyntaxFault) return error.message;
    throw error;
  }
}

function linesSql(inputs: Files, { allowsGraphs, blankPrefixes }: ReadOptions, sql: Sql): string {
  const object = `${RESOURCE}|${QUOTED}(?:${LANGUAGE}|${DATATYPE})?+`;
  const graph = allowsGraphs ? `(?:${SPACE}++(${RESOURCE}))?+` : '()';
  const line = raw`^${SPACE}*+(${RESOURCE})${SPACE}++(${IRI})${SPACE}++(${object})${graph}${SPACE}*+\.${SPACE}*+\z`;
  const unescaped = `array_join(transform(regexp_extract_all(terms, ${sql.text(PIECES)}, 0), piece -> CASE left(piece, 2)
    WHEN '\\\\u' THEN decode(unhex(substr(piece, 3)), 'UTF-16BE')
    WHEN '\\\\U' THEN decode(unhex(substr(piece, 3)), 'UTF-32') ELSE piece END), '')`;
  const prefix = `split(${sql.text(blankPrefixes.join(' '))}, ' ')[file]`;
  const named = (term: string): string =>
    `IF(startswith(${term}, '_:'), concat('_:', ${prefix}, substr(${term}, 3)), ${term})`;
  const isString = `endswith(t[2], ${sql.text(`"${STRING_TYPE}`)})`;
  // No line holds a line feed, so one at the start shows that the replacement took place.
  return `
    WITH replaced AS (
      SELECT INT(substring_index(substring_index(input_file_name(), '/', -1), '.', 1)) AS file, input_file_block_start() AS block,
        monotonically_increasing_id() AS id, value, is_valid_utf8(value) AS valid,
        regexp_replace(value, ${sql.text(line)}, ${sql.text('\n\t$1\t$2\t$3\t$4')}) AS marked
      FROM ${sql.files('inputs', inputs)}
    ), matched AS (
      SELECT *, IF(valid AND startswith(marked, '\\n'), substr(marked, 3), NULL) AS terms FROM replaced
    ), cut AS (
      SELECT *, split(IF(contains(terms, '\\\\u') OR contains(terms, '\\\\U'), ${unescaped}, terms), '\\t') AS t FROM matched
    )
    SELECT file, block, id, ${named('t[0]')} AS s, t[1] AS p,
      IF(${isString}, left(t[2], length(t[2]) - ${STRING_TYPE.length}), ${named('t[2]')}) AS o, ${named('t[3]')} AS g,
      IF(t IS NOT NULL OR valid AND value RLIKE ${sql.text(NO_STATEMENT)}, NULL, CAST(value AS BINARY)) AS unusual
    FROM cut`;
}
