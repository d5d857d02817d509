import type { Database } from '../../storage/database.js';
import type { Findings } from './findings.js';

/** SQLite's own structures, and that fences and blocks pair off. */
export function checkFile(database: Database, findings: Findings): void {
  findings.examine(
    () => 'the SQLite file',
    () => {
      const faults = database.rows<[string]>('PRAGMA integrity_check(5)').flat().join('; ');
      return faults === 'ok' ? undefined : faults.replaceAll('\n', ' ');
    },
  );
  findings.examine(
    () => 'the blocks',
    () => {
      const stray = database.value('SELECT min(id) FROM blocks WHERE id NOT IN (SELECT block FROM fences)');
      if (stray !== null) return `block ${stray} belongs to no table`;
      const shared = database.value('SELECT block FROM fences GROUP BY block HAVING count(*) > 1');
      return shared === undefined ? undefined : `block ${shared} belongs to several tables`;
    },
  );
}
