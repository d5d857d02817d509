// The expressions whose meaning in SQL is exactly SPARQL's. NULL stands for an error, which AND, OR and NOT treat
// as SPARQL does.
import type { Expression } from '../../algebra/algebra.js';
import { isBlank, isIri, isLiteral, type Term, termIdentity } from '../../rdf/term.js';
import { XSD } from '../../rdf/vocabulary.js';
import type { Sql } from '../sql.js';
import { type Cell, type Cells, equal, UNBOUND, Untranslatable } from './relation.js';
import type { Source } from './source.js';

const ORDERINGS = new Set(['=', '!=', '<', '<=', '>', '>=']);
const INTEGER = `^"(-?[0-9]{1,18})"\\^\\^<${XSD.replaceAll('.', '\\.')}integer>$`;
const LANGUAGE_TAG = '@[A-Za-z0-9-]+$';

function hasLanguage(term: Term): boolean {
  return isLiteral(term) && !term.endsWith('"') && !term.endsWith('>');
}

/** As `termIdentity`, for a STRING. */
export function identitySql(text: string): string {
  const tag = `regexp_extract(${text}, '${LANGUAGE_TAG}', 0)`;
  return `concat(left(${text}, length(${text}) - length(${tag})), lower(${tag}))`;
}

export class Conditions {
  constructor(
    private readonly sql: Sql,
    private readonly source: Source,
  ) {}

  /** The data has one spelling of each language-tagged literal, which need not be the query's. */
  valueOf(term: Term): { value: string; kind: 'code' | 'term' } {
    if (hasLanguage(term)) throw new Untranslatable();
    const code = this.source.codes.get(term);
    return code ? { value: code, kind: 'code' } : { value: term, kind: 'term' };
  }

  cell(expression: Expression, cells: Cells): Cell {
    if (expression.type === 'variable') return cells.get(expression.variable) ?? UNBOUND;
    if (expression.type !== 'term') throw new Untranslatable();
    const { value, kind } = this.valueOf(expression.term);
    return { sql: kind === 'code' ? `${value}L` : this.sql.text(value), kind, isCertain: true };
  }

  /** @param isWhole whether false and an error both drop the row, as they do where no NOT stands above */
  test(expression: Expression, cells: Cells, isWhole = true): string {
    if (expression.type !== 'call') throw new Untranslatable();
    const { name, operands } = expression;
    const [first, ...rest] = operands;
    const cell = (operand: Expression): Cell => this.cell(operand, cells);
    switch (name) {
      case '&&':
      case '||':
        return `(${operands.map((it) => this.test(it, cells, isWhole)).join(name === '&&' ? ' AND ' : ' OR ')})`;
      case '!':
        return `(NOT ${this.test(first, cells, false)})`;
      case 'bound':
        return `(${cell(first).sql} IS NOT NULL)`;
      case 'sameterm':
        return `(${equal(cell(first), cell(rest[0]))})`;
      case 'isliteral': {
        const { sql, kind } = cell(first);
        return kind === 'term' ? `startswith(${sql}, '"')` : `(${sql} ${kind === 'count' ? '=' : '!='} ${sql})`;
      }
      case 'in':
      case 'notin': {
        if (rest.length === 0) throw new Untranslatable();
        const any = rest.map((it) => this.compare('=', first, it, cells, isWhole && name === 'in')).join(' OR ');
        return name === 'in' ? `(${any})` : `(NOT (${any}))`;
      }
      default:
        if (!ORDERINGS.has(name)) throw new Untranslatable();
        return this.compare(name, first, rest[0], cells, isWhole);
    }
  }

  /** For a comparison with an integer, a test that drops the integers which fail it, and keeps every other term. */
  sieve(expression: Expression, cells: Cells): string | undefined {
    if (expression.type !== 'call' || !ORDERINGS.has(expression.name)) return undefined;
    const sides = expression.operands.map((operand) => {
      const cell = operand.type === 'variable' ? cells.get(operand.variable) : undefined;
      if (cell?.kind !== 'term') return integerOf(operand, cells);
      return `try_cast(regexp_extract(${cell.sql}, ${this.sql.text(INTEGER)}, 1) AS BIGINT)`;
    });
    return sides.every(Boolean) ? `coalesce(${sides.join(` ${expression.name} `)}, TRUE)` : undefined;
  }

  private compare(operator: string, a: Expression, b: Expression, cells: Cells, isWhole: boolean): string {
    const integers = [a, b].map((side) => integerOf(side, cells));
    if (integers.every(Boolean)) return `(${integers.join(` ${operator} `)})`;
    // An IRI or a blank node equals only itself. So does a simple literal, but other literals may make an error.
    const equalsOnlyItself = (side: Expression): boolean => {
      if (side.type !== 'term') return this.cell(side, cells).kind === 'code';
      return isIri(side.term) || isBlank(side.term) || (isWhole && operator === '=' && side.term.endsWith('"'));
    };
    if (!['=', '!='].includes(operator) || ![a, b].some(equalsOnlyItself)) throw new Untranslatable();
    return `(${operator === '=' ? '' : 'NOT '}${equal(this.cell(a, cells), this.cell(b, cells))})`;
  }

  /** Whether the column `object_literal` holds this term. */
  literalIs(term: Term): string {
    const text = this.sql.text(termIdentity(term));
    if (!hasLanguage(term)) return `object_literal = ${text}`;
    const start = this.sql.text(term.slice(0, term.lastIndexOf('@') + 1));
    return `startswith(object_literal, ${start}) AND ${identitySql('object_literal')} = ${text}`;
  }
}

function integerOf(expression: Expression, cells: Cells): string | undefined {
  if (expression.type === 'variable') {
    const cell = cells.get(expression.variable);
    return cell?.kind === 'count' ? cell.sql : undefined;
  }
  const digits = expression.type === 'term' ? new RegExp(INTEGER).exec(expression.term)?.[1] : undefined;
  return digits && `${BigInt(digits)}L`;
}
