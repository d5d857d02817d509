// Replacements for those of Traqula's rules that lose information or fail on large input.
// A rule's body also runs once without input, to record the grammar; only what is in ACTION is spared that.
import type { ParserRule } from '@traqula/core';
import { gram, lex } from '@traqula/rules-sparql-1-1';
import type * as Ast from '@traqula/rules-sparql-1-2';
import { gram as gram12, lex as lex12 } from '@traqula/rules-sparql-1-2';
import type { ValuesNode } from './syntax-tree.js';

export type Rule<Result = unknown> = ParserRule<Ast.SparqlContext, string, Result>;

const { symbols, terminals } = lex;

/** The local part may hold colons. */
const prefixedName: Rule = {
  name: gram.prefixedName.name,
  impl: ($) => (context) => {
    const token = $.OR([{ ALT: () => $.CONSUME(terminals.pNameLn) }, { ALT: () => $.CONSUME(terminals.pNameNs) }]);
    return $.ACTION(() => {
      const colon = token.image.indexOf(':');
      const loc = context.astFactory.sourceLocation(token);
      return context.astFactory.termNamed(loc, token.image.slice(colon + 1), token.image.slice(0, colon));
    });
  },
};

/** A language tag keeps its spelling. */
const rdfLiteral: Rule = {
  name: gram12.rdfLiteral.name,
  impl: ($) => () => {
    const text = $.SUBRULE(gram12.string);
    const datatype = (): Ast.TermIri => {
      $.CONSUME(symbols.hathat);
      return $.SUBRULE(gram.iri);
    };
    const langOrIri = $.OPTION(() =>
      $.OR<string | Ast.TermIri>([{ ALT: () => $.CONSUME(lex12.LANG_DIR).image.slice(1) }, { ALT: datatype }]),
    );
    return $.ACTION(() => (langOrIri ? { ...text, langOrIri } : text));
  },
};

/** Any number of triples: Traqula passes them all as the arguments of one call. */
function triples(name: string, sameSubject: Rule<Ast.BasicGraphPattern>): Rule {
  return {
    name,
    impl: ($) => (context) => {
      const groups: Ast.BasicGraphPattern[] = [];
      let open = true;
      $.AT_LEAST_ONE({
        GATE: () => open,
        DEF: () => {
          groups.push($.SUBRULE(sameSubject));
          open = $.OPTION(() => $.CONSUME(symbols.dot)) !== undefined;
        },
      });
      return $.ACTION(() => ({
        type: 'pattern',
        subType: 'bgp',
        triples: groups.flat(),
        loc: context.astFactory.gen(),
      }));
    },
  };
}

/** Any number of objects, for the same reason. */
const propertyListNotEmpty: ParserRule<Ast.SparqlContext, string, unknown, [never]> = {
  name: gram.propertyListNotEmpty.name,
  impl: ($) => (_, subject) => {
    const groups: unknown[][] = [];
    let open = true;
    $.AT_LEAST_ONE({
      GATE: () => open,
      DEF: () => {
        groups.push($.SUBRULE(gram.objectList, subject, $.SUBRULE(gram.verb)));
        open = false;
        $.MANY(() => {
          $.CONSUME(symbols.semi);
          open = true;
        });
      },
    });
    return groups.flat();
  },
};

const dataBlock: Rule = {
  name: gram.dataBlock.name,
  impl: ($) => (context) => {
    const variables: Ast.TermVariable[] = [];
    const rows: ValuesNode['rows'] = [];
    const oneColumn = (): void => {
      variables.push($.SUBRULE1(gram.var_));
      $.CONSUME1(symbols.LCurly);
      $.MANY1(() => {
        const term = $.SUBRULE1(gram12.dataBlockValue);
        $.ACTION(() => rows.push({ terms: [term], loc: context.astFactory.gen() }));
      });
    };
    const header = (): void => {
      $.CONSUME1(symbols.LParen);
      $.MANY2(() => variables.push($.SUBRULE2(gram.var_)));
      $.CONSUME1(symbols.RParen);
    };
    const row = (): void => {
      const terms: (Ast.Term | undefined)[] = [];
      const filled = (): ReturnType<typeof $.CONSUME> => {
        const open = $.CONSUME2(symbols.LParen);
        $.MANY3(() => terms.push($.SUBRULE2(gram12.dataBlockValue)));
        $.CONSUME2(symbols.RParen);
        return open;
      };
      const start = $.OR3([{ ALT: filled }, { ALT: () => $.CONSUME2(terminals.nil) }]);
      $.ACTION(() => rows.push({ terms, loc: context.astFactory.sourceLocation(start) }));
    };
    const anyColumns = (): void => {
      $.OR2<unknown>([{ ALT: header }, { ALT: () => $.CONSUME1(terminals.nil) }]);
      $.CONSUME2(symbols.LCurly);
      $.MANY4(row);
    };
    $.OR1([{ ALT: oneColumn }, { ALT: anyColumns }]);
    $.CONSUME(symbols.RCurly);
    return $.ACTION(() => ({ type: 'pattern', subType: 'values', variables, rows, loc: context.astFactory.gen() }));
  },
};

/** The set may be empty, as in `!()`. */
const pathNegatedPropertySet: Rule = {
  name: gram.pathNegatedPropertySet.name,
  impl: ($) => (context) => {
    const start = $.CONSUME(symbols.exclamation);
    const items: unknown[] = [];
    const list = (): void => {
      $.CONSUME(symbols.LParen);
      $.AT_LEAST_ONE_SEP({ SEP: symbols.pipe, DEF: () => items.push($.SUBRULE1(gram.pathOneInPropertySet)) });
      $.CONSUME(symbols.RParen);
    };
    $.OR<unknown>([
      { ALT: () => items.push($.SUBRULE2(gram.pathOneInPropertySet)) },
      { ALT: list },
      { ALT: () => $.CONSUME(terminals.nil) },
    ]);
    return $.ACTION(() => ({ type: 'path', subType: '!', items, loc: context.astFactory.sourceLocation(start) }));
  },
};

export const sparqlRules: { name: string; impl: unknown }[] = [
  propertyListNotEmpty,
  prefixedName,
  rdfLiteral,
  dataBlock,
  // These three only call the next rule. Taking its body instead saves stack in nested expressions.
  { name: gram.expression.name, impl: gram.conditionalOrExpression.impl },
  { name: gram.valueLogical.name, impl: gram.relationalExpression.impl },
  { name: gram.numericExpression.name, impl: gram.additiveExpression.impl },
  pathNegatedPropertySet,
  triples(gram.triplesBlock.name, gram12.triplesSameSubjectPath),
  triples(gram.triplesTemplate.name, gram12.triplesSameSubject),
  triples(gram.constructTriples.name, gram12.triplesSameSubject),
];
