// The first stages of a DEFINE: counting each triple pattern's matches, and the joins that those counts order.
import type { Pattern } from '../../algebra/algebra.js';
import type { Task } from '../../engine/task.js';
import type { Stages } from '../../patterns/build/stages.js';
import type { PlanOptions } from '../../plan/planner.js';
import { type Block, Compiler } from '../../spark/compile/compiler.js';
import { joinAll } from '../../spark/compile/joins.js';
import { BROADCAST_ROWS, nested, type Relation } from '../../spark/compile/relation.js';
import type { Scan } from '../../spark/compile/scans.js';
import type { Source } from '../../spark/compile/source.js';
import type { Sql } from '../../spark/sql.js';
import { connectedParts } from '../query/push-down.js';
import { Warehouse } from '../warehouse.js';
import { KeptJoins } from './recycling.js';

/** For a pattern that compiles: SQL for its solutions, which reads its joins from where they are now kept. */
export async function runJoins(
  pattern: Pattern,
  source: Source,
  options: PlanOptions,
  task: Task,
  stages: Stages,
): Promise<{ relation: Relation; sql: Sql }> {
  const warehouse = await Warehouse.of(task);
  const draft = new Compiler(source, options);
  draft.compile(pattern);

  stages.enter('selectivity');
  const scans = draft.blocks.flatMap((block) => block.scans);
  const counts = new Map<string, number>();
  const query = scans.map(({ relation }, at) => `SELECT ${at}, count(*) FROM ${nested(relation)}`).join(' UNION ALL ');
  const rows = scans.length > 0 ? await warehouse.spark.rows<[number, bigint]>(draft.sql.statement(query), task) : [];
  for (const [at, count] of rows.sort(([a], [b]) => a - b)) {
    counts.set(scans[at].relation.sql, Number(count));
    stages.note('selectivity', `${textOf(scans[at])}: ${count}`);
  }
  stages.enter(
    'selectivity',
    rows.reduce((sum, [, count]) => sum + Number(count), 0),
  );
  const counted = ({ relation }: Scan): Relation => {
    const estimate = counts.get(relation.sql) ?? relation.estimate;
    return { ...relation, estimate, isSmall: estimate <= BROADCAST_ROWS };
  };

  stages.enter('joining');
  const kept = await KeptJoins.of(warehouse);
  let joined = 0;
  for (const block of draft.blocks.filter(isWorthKeeping)) {
    const { relation, rest = block.scans } = kept.find(block, draft.sql) ?? {};
    if (relation) {
      stages.note(
        'joining',
        `recycled the join of ${block.scans.length - rest.length} triple patterns: ${relation.estimate} rows`,
      );
    }
    for (const scan of rest)
      stages.note('joining', `${counted(scan).isSmall ? 'broadcast' : 'shuffle'}: ${textOf(scan)}`);
    const inputs = [...(relation ? [relation] : []), ...rest.map(counted)];
    joined += rest.length === 0 ? inputs[0].estimate : await kept.keep(block, joinAll(inputs), draft.sql, task);
    stages.enter('joining', joined);
  }

  const compiler = new Compiler(source, options, (block, sql) => {
    const found = kept.find(block, sql);
    return found ? [found.relation, ...found.rest.map(counted)] : block.scans.map(counted);
  });
  return { relation: compiler.compile(pattern) as Relation, sql: compiler.sql };
}

/** A cross product may be far larger than what the rest of the query leaves of it. */
function isWorthKeeping({ scans, graph }: Block): boolean {
  const parts = connectedParts(scans.map(({ triple }) => ({ type: 'bgp', triples: [triple] })));
  return scans.length > 1 && graph.type !== 'each' && parts.length === 1;
}

function textOf({ triple }: Scan): string {
  return Object.values(triple).join(' ');
}
