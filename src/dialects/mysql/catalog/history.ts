import { recordingsIn } from '../../../features/history/recording.js';
import type { Drift, Query } from '../../../model/drift.js';
import type { TableModel } from '../../../model/table.js';
import type { TextCatalog } from '../../common/drift.js';
import { unfit } from '../../common/history/drift.js';
import { inTextCatalog, type LiveHistories } from '../../common/history/live.js';
import { describes } from '../triggers/collations.js';
import { ESCAPES, escapes, historyStart, spelling } from '../triggers/history.js';

/** A MySQL database, as history sees it. */
export function liveHistories(query: Query, catalog: TextCatalog): LiveHistories {
  return {
    ...inTextCatalog(spelling, catalog),
    query,
    start: historyStart,
    primaryKey: (table) =>
      `SELECT column_name AS name FROM information_schema.statistics WHERE ${describes(table, 'table_schema')} AND index_name = 'PRIMARY'`,
  };
}

/** The foreign keys of a source whose actions history would miss. Generate sees only those in the schema. */
export async function escapingKeys(query: Query, tables: TableModel[]): Promise<Drift[]> {
  const drift: Drift[] = [];
  for (const recording of recordingsIn(tables)) {
    const where = `WHERE ${describes(recording.source, 'constraint_schema')}`;
    const parts = await query(
      `SELECT constraint_name AS name, column_name AS part FROM information_schema.key_column_usage ${where}`,
    );
    for (const { name, deleting, updating } of await query(
      `SELECT constraint_name AS name, delete_rule AS deleting, update_rule AS updating FROM information_schema.referential_constraints ${where}`,
    )) {
      const columns = parts.filter((one) => one.name === name).map(({ part }) => String(part));
      if (escapes(recording, columns, String(deleting), String(updating)))
        drift.push(
          unfit(recording, String(name), `this key writes rows behind ${recording.history.table}`, `${ESCAPES}.`),
        );
    }
  }
  return drift;
}
