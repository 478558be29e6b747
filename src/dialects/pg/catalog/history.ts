import { type Recording, recordingsIn } from '../../../features/history/recording.js';
import type { Drift, Query } from '../../../model/drift.js';
import { NOTES } from '../../../model/own-names.js';
import type { TableModel } from '../../../model/table.js';
import { unfit } from '../../common/history/drift.js';
import { appendsTo, type LiveHistories } from '../../common/history/live.js';
import { quoteTable, quoteText } from '../helpers/quote.js';
import { spelling } from '../triggers/history/spelling.js';
import { historyStart } from '../triggers/history/start.js';
import { TYPE_BITS } from './compare-trigger.js';
import type { Catalog, CatalogTable } from './read.js';

/** A PostgreSQL database, as history sees it. */
export function liveHistories(query: Query, catalog: Catalog): LiveHistories {
  return {
    query,
    spelling,
    start: historyStart,
    findTable: catalog.findTable,
    seesAll(table) {
      const found = catalog.findTable(table);
      return Boolean(found?.readable && (!found.filtered || table.table === NOTES));
    },
    sourcesOf: (history) =>
      catalog.tables.filter(
        ({ schema, triggers }) =>
          schema === history.schema &&
          triggers.some(
            (one) =>
              !one.inherited && appendsTo(spelling, catalog.functions.get(one.function)?.source ?? '', history.table),
          ),
      ),
    primaryKey: (table) =>
      `SELECT attname::text AS name FROM pg_index JOIN pg_attribute ON attrelid = indrelid AND attnum = ANY (indkey[:indnkeyatts - 1])
       WHERE indisprimary AND indrelid = ${quoteText(quoteTable(table))}::regclass`,
  };
}

/** What only PostgreSQL can have wrong with a history: writes that pass its triggers, and rows that it gives away. */
export function unfitHistories(tables: TableModel[], catalog: Catalog): Drift[] {
  return recordingsIn(tables).flatMap((recording) => {
    const [source, history] = [catalog.findTable(recording.source), catalog.findTable(recording.history)];
    return source && history
      ? [...passedBy(recording, source), ...rewrittenUnseen(recording, source), ...leftOpen(recording, source, history)]
      : [];
  });
}

function passedBy(recording: Recording, source: CatalogTable): Drift[] {
  if (!source.inFamily || recording.settings.forEach === 'row') return [];
  const detail = 'a write that names only a partition or an heir, or only their parent, fires no statement trigger';
  return [unfit(recording, recording.history.table, detail, "Pass forEach: 'row' to historyOf(), and generate.")];
}

/** Which of two writes to a row came last is read from the row, so the owner must see that. */
function rewrittenUnseen(recording: Recording, source: CatalogTable): Drift[] {
  const detail =
    'if it writes a row again that a policy hides from the owner, history can take the writes in the wrong order';
  const mend =
    'Give the owner BYPASSRLS. If the owner sees all that writers see, or the trigger writes no row of this table, waive this finding.';
  return source.triggers
    .filter(
      ({ name, type }) => source.bindsOwner && (type & TYPE_BITS.BEFORE) === 0 && !/^stamps_(?!custom_)/.test(name),
    )
    .map(({ name }) => unfit(recording, name, detail, mend));
}

function leftOpen(recording: Recording, source: CatalogTable, history: CatalogTable): Drift[] {
  if (!source.rowSecurity || history.rowSecurity) return [];
  const detail = 'it shows rows that row-level security hides in its source';
  const fix = [`ALTER TABLE ${quoteTable(history)} ENABLE ROW LEVEL SECURITY;`];
  return [{ kind: 'altered', table: recording.history, name: history.name, detail, fix }];
}
