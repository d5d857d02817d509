// The rules that SPARQLP adds to SPARQL; sparqlp.ebnf has them in the notation of the specification.
import { gram, lex } from '@traqula/rules-sparql-1-1';
import type * as Ast from '@traqula/rules-sparql-1-2';
import { gram as gram12 } from '@traqula/rules-sparql-1-2';
import type { Rule } from './sparql-rules.js';
import type { GetNode, NameNode, RequestNode, StatementNode } from './syntax-tree.js';
import * as tokens from './tokens.js';

const { symbols, terminals } = lex;

const indexName: Rule<NameNode> = {
  name: 'indexName',
  impl: ($) => () =>
    $.OR<NameNode>([{ ALT: () => $.CONSUME(tokens.bareName).image }, { ALT: () => $.SUBRULE(gram.iri) }]),
};

function listOf<Item>(name: string, item: Rule<Item>): Rule<Item[]> {
  return {
    name,
    impl: ($) => () => {
      const items: Item[] = [];
      const filled = (): void => {
        $.CONSUME(symbols.LParen);
        $.AT_LEAST_ONE_SEP({ SEP: symbols.comma, DEF: () => items.push($.SUBRULE(item)) });
        $.CONSUME(symbols.RParen);
      };
      $.OR<unknown>([{ ALT: filled }, { ALT: () => $.CONSUME(terminals.nil) }]);
      return items;
    },
  };
}

const parameterList = listOf<Ast.TermVariable>('parameterList', gram.var_);
const argumentList = listOf<Ast.Term>('argumentList', gram12.varOrTerm);

const getStatement: Rule<GetNode> = {
  name: 'getStatement',
  impl: ($) => (context) => {
    const start = $.CONSUME(tokens.get);
    const name = $.SUBRULE(indexName);
    const terms = $.SUBRULE(argumentList);
    const limitOffset = $.OPTION(() => $.SUBRULE(gram.limitOffsetClauses));
    const loc = $.ACTION(() => context.astFactory.sourceLocation(start));
    return { type: 'get', name, arguments: terms, limitOffset, loc };
  },
};

const defineStatement: Rule<StatementNode> = {
  name: 'defineStatement',
  impl: ($) => () => {
    $.CONSUME(tokens.define);
    const replace = $.OPTION(() => $.CONSUME(tokens.orReplace)) !== undefined;
    const name = $.SUBRULE(indexName);
    const parameters = $.SUBRULE(parameterList);
    $.CONSUME(lex.as);
    const select = $.SUBRULE(gram12.selectQuery);
    const values = $.SUBRULE(gram.valuesClause);
    return { type: 'define', name, replace, parameters, query: { ...select, values } as Ast.QuerySelect };
  },
};

const refreshStatement: Rule<StatementNode> = {
  name: 'refreshStatement',
  impl: ($) => () => {
    $.CONSUME(tokens.refresh);
    return { type: 'refresh', name: $.SUBRULE(indexName) };
  },
};

const undefineStatement: Rule<StatementNode> = {
  name: 'undefineStatement',
  impl: ($) => () => {
    $.CONSUME(tokens.undefine);
    const silent = $.OPTION(() => $.CONSUME(lex.silent)) !== undefined;
    return { type: 'undefine', silent, name: $.SUBRULE(indexName) };
  },
};

const queryStatement: Rule<StatementNode> = {
  name: 'queryStatement',
  impl: ($) => () => {
    const form = $.OR<object>([
      { ALT: () => $.SUBRULE(gram12.selectQuery) },
      { ALT: () => $.SUBRULE(gram.constructQuery) },
      { ALT: () => $.SUBRULE(gram.describeQuery) },
      { ALT: () => $.SUBRULE(gram.askQuery) },
    ]);
    return { ...form, type: 'query', values: $.SUBRULE(gram.valuesClause) } as Ast.Query;
  },
};

const updateStatement: Rule<StatementNode> = {
  name: 'updateStatement',
  impl: ($) => () => {
    const steps: (Ast.UpdateOperation | Ast.ContextDefinition[])[] = [];
    let open = true;
    $.MANY({
      GATE: () => open,
      DEF: () => {
        steps.push($.SUBRULE(gram.update1));
        open = false;
        $.OPTION(() => {
          $.CONSUME(symbols.semi);
          steps.push($.SUBRULE(gram12.prologue));
          open = true;
        });
      },
    });
    return { type: 'update', steps: steps.flat() };
  },
};

export const request: Rule<RequestNode> = {
  name: 'request',
  impl: ($) => () => ({
    prologue: $.SUBRULE(gram12.prologue),
    statement: $.OR<StatementNode>([
      { ALT: () => $.SUBRULE(queryStatement) },
      { ALT: () => $.SUBRULE(getStatement) },
      { ALT: () => $.SUBRULE(defineStatement) },
      { ALT: () => $.SUBRULE(refreshStatement) },
      { ALT: () => $.SUBRULE(undefineStatement) },
      { ALT: () => $.SUBRULE(updateStatement) },
    ]),
  }),
};

const subSelect: Rule = {
  name: gram.subSelect.name,
  impl: ($) => (context) =>
    $.OR<unknown>([{ ALT: () => gram.subSelect.impl($)(context) }, { ALT: () => $.SUBRULE(getStatement) }]),
};

/** The projection may be empty here; the translation allows that in a definition alone. */
const selectClause: Rule = {
  name: gram.selectClause.name,
  impl: ($) => (context) => {
    const start = $.CONSUME(lex.select);
    const modifier = $.OPTION(() =>
      $.OR1([{ ALT: () => $.CONSUME(lex.distinct) }, { ALT: () => $.CONSUME(lex.reduced) }]),
    );
    const variables: unknown[] = [];
    const star = (): void => {
      const token = $.CONSUME(symbols.star);
      $.ACTION(() => variables.push(context.astFactory.wildcard(context.astFactory.sourceLocation(token))));
    };
    const assignment = (): unknown => {
      $.CONSUME(symbols.LParen);
      const expression = $.SUBRULE(gram.expression);
      $.CONSUME(lex.as);
      const variable = $.SUBRULE1(gram.var_);
      $.CONSUME(symbols.RParen);
      return $.ACTION(() => context.astFactory.patternBind(expression, variable, variable.loc));
    };
    const item = (): unknown => $.OR3([{ ALT: assignment }, { ALT: () => $.SUBRULE2(gram.var_) }]);
    $.OR2([{ ALT: star }, { ALT: () => $.MANY(() => variables.push(item())) }]);
    return $.ACTION(() => {
      const distinct = modifier?.tokenType === lex.distinct;
      return context.astFactory.wrap({ variables, distinct }, context.astFactory.sourceLocation(start));
    });
  },
};

export const sparqlpRules: Rule[] = [
  request,
  queryStatement,
  updateStatement,
  getStatement,
  defineStatement,
  refreshStatement,
  undefineStatement,
  indexName,
  parameterList,
  argumentList,
  subSelect,
  selectClause,
];
