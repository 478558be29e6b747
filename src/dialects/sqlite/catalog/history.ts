import { Column, is } from 'drizzle-orm';
import { recordingsIn } from '../../../features/history/recording.js';
import type { Drift, Query } from '../../../model/drift.js';
import { columnOf, type TableModel } from '../../../model/table.js';
import type { TextCatalog } from '../../common/drift.js';
import { unfit } from '../../common/history/drift.js';
import { inTextCatalog, type LiveHistories } from '../../common/history/live.js';
import { sqlite } from '../helpers/engine.js';
import { historyStart, spelling } from '../triggers/history.js';
import { uniquesOf } from '../triggers/unique.js';

/** A SQLite database, as history sees it. */
export function liveHistories(query: Query, catalog: TextCatalog): LiveHistories {
  return {
    ...inTextCatalog(spelling, catalog),
    query,
    start: historyStart,
    primaryKey: ({ table }) => `SELECT name FROM pragma_table_info(${sqlite.quoteText(table)}) WHERE pk`,
  };
}

/** The unique indexes that the schema lacks. History would not see a `REPLACE` delete a row for their sake. */
export async function unseenUniques(query: Query, tables: TableModel[]): Promise<Drift[]> {
  const drift: Drift[] = [];
  for (const recording of recordingsIn(tables)) {
    const { source, history } = recording;
    const declared = uniquesOf(source).flatMap(({ name, parts, where }) => [
      name,
      !where && parts.map((part) => (is(part, Column) ? columnOf(source, part)?.name : '')).join(),
    ]);
    for (const { name, parts } of await query(
      `SELECT name, (SELECT group_concat(name) FROM pragma_index_info(listed.name)) AS parts FROM pragma_index_list(${sqlite.quoteText(source.table)}) AS listed WHERE "unique" AND origin <> 'pk'`,
    )) {
      if (declared.includes(String(name)) || declared.includes(String(parts))) continue;
      const detail = `${history.table} misses the rows that REPLACE deletes for this unique index, which the schema lacks`;
      drift.push(unfit(recording, String(name), detail, 'Declare it in the schema, or drop it.'));
    }
  }
  return drift;
}
