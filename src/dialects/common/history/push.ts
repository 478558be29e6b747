import { isDiscarded, recordingsIn } from '../../../features/history/recording.js';
import { OWN_COLUMNS } from '../../../features/history/settings.js';
import { columnLabel } from '../../../model/hazard.js';
import { isStoredAs } from '../../../model/names.js';
import { type TableRef, tableLabel } from '../../../model/place.js';
import { qualify } from '../../../model/syntax.js';
import type { TableModel } from '../../../model/table.js';
import { StampsError } from '../../../support/errors.js';
import type { LiveTable } from '../push-guard.js';
import { type LiveHistories, otherKey } from './live.js';
import { changesKey, changesSource, dropsColumn, dropsHistory } from './losses.js';

/** Refuses a push that would drop recorded values. We cannot see the answers to its prompts, so a rename counts too. */
export async function refuseHistoryLosses(
  live: LiveHistories,
  tables: TableModel[],
  seen: LiveTable[],
  discarded: readonly string[],
): Promise<void> {
  const refuse = async (table: TableRef, place: string, problem: string): Promise<void> => {
    const rows = await live.query(`SELECT 1 FROM ${qualify(live.spelling.engine, table.schema, table.table)} LIMIT 1`);
    if (rows.length > 0) throw new StampsError('UNSAFE_PUSH', `${place}: ${problem} Nothing was pushed.`);
  };

  const declared = new Set(tables.map(live.findTable));
  for (const table of seen.filter((one) => !declared.has(one) && looksLikeHistory(one))) {
    const place = live.findTable({ table: table.table }) === table ? { table: table.table } : table;
    if (!discarded.includes(tableLabel(place))) await refuse(table, tableLabel(place), dropsHistory(place));
  }
  for (const recording of recordingsIn(tables)) {
    const { history } = recording;
    const table = live.findTable(history);
    if (!table) continue;
    const going = table.columns.find(
      ({ name }) => !history.columns.some((column) => isStoredAs(name, column.name)) && !isDiscarded(recording, name),
    );
    if (going) await refuse(table, columnLabel(history, going.name), dropsColumn(going.name));
    const other = live.sourcesOf(table).find((source) => source !== live.findTable(recording.source));
    if (other) await refuse(table, tableLabel(history), changesSource({ table: other.table }, recording.source));
    const formerKey = await otherKey(live, recording);
    if (formerKey) await refuse(table, tableLabel(history), changesKey(formerKey));
  }
}

function looksLikeHistory({ columns }: LiveTable): boolean {
  const { historyId, historyOperation, historyErased } = OWN_COLUMNS;
  return [historyId, historyOperation, historyErased].every((own) => columns.some(({ name }) => name === own));
}
