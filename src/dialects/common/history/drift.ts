// What makes a history incomplete in any database.
import { Recorder } from '../../../features/history/recorder.js';
import { isHistory, type Recording, recordingsIn } from '../../../features/history/recording.js';
import type { Drift } from '../../../model/drift.js';
import { isTable } from '../../../model/inventory.js';
import { isStoredAs } from '../../../model/names.js';
import { NOTES } from '../../../model/own-names.js';
import { qualify } from '../../../model/syntax.js';
import type { TableModel } from '../../../model/table.js';
import type { LiveTable } from '../push-guard.js';
import { type LiveHistories, otherKey } from './live.js';

/** Compares each history with its source. `found` is what else is wrong, and is mended first. */
export async function historyDrift(live: LiveHistories, tables: TableModel[], found: Drift[]): Promise<Drift[]> {
  const drift = await staleNotes(live, tables);
  for (const recording of recordingsIn(tables)) {
    const [source, history] = [live.findTable(recording.source), live.findTable(recording.history)];
    const about = { table: recording.source, name: recording.history.table };
    const lacking = recording.recorded.find(({ name }) => [source, history].some((table) => !columnIn(table, name)));
    if (!source || !history || lacking) {
      const detail = `${source && history ? `the column "${lacking?.name}"` : 'a table'} does not exist`;
      drift.push({ ...about, kind: 'missing', detail, fix: [] });
      continue;
    }
    const misfits = await findMisfits(live, recording, source, history);
    drift.push(...misfits);
    const unwatched = found.some(
      ({ table, fix }) => fix.length > 0 && isTable(table, recording.source) && mentions(fix, live, recording),
    );
    const detail = unwatched
      ? 'writes may go unrecorded until its triggers are mended'
      : await findGaps(live, recording, misfits.length === 0 && [source, history].every(live.seesAll));
    if (detail) drift.push({ ...about, kind: 'incomplete', detail, fix: live.start(recording).create });
  }
  return drift;
}

/** The drift for something about a source that its history cannot follow. */
export function unfit({ source }: Recording, name: string, detail: string, mend: string): Drift {
  return { kind: 'unfit', table: source, name, detail, mend, fix: [] };
}

function mentions(statements: string[], { spelling }: LiveHistories, { history }: Recording): boolean {
  return statements.some(
    (text) => text.includes(spelling.engine.quoteName(history.table)) || text.includes('stamps_history'),
  );
}

function columnIn(table: LiveTable | undefined, name: string): LiveTable['columns'][number] | undefined {
  return table?.columns.find((column) => isStoredAs(column.name.toLowerCase(), name.toLowerCase()));
}

async function findMisfits(
  live: LiveHistories,
  recording: Recording,
  source: LiveTable,
  history: LiveTable,
): Promise<Drift[]> {
  const name = recording.history.table;
  const pending = 'Apply any pending migrations. If none is pending,';
  const declared = recording.source.columns.map((column) => columnIn(source, column.name));
  const undeclared = source.columns.filter((column) => !declared.includes(column));
  const differing = recording.recorded.filter((column) => {
    const [original, copy] = [columnIn(source, column.name), columnIn(history, column.name)];
    return original?.type !== copy?.type || original?.collation !== copy?.collation || copy?.notNull;
  });
  const key = await otherKey(live, recording);
  return [
    ...undeclared.map((column) =>
      unfit(
        recording,
        column.name,
        `${name} does not record this column, which the schema lacks`,
        `${pending} declare it, and take the source's ADD out of the migration that generate then writes.`,
      ),
    ),
    ...differing.map((column) =>
      unfit(
        recording,
        column.name,
        `its copy in ${name} has another type or collation, or is NOT NULL`,
        `${pending} give the copy the source's type and collation in a custom migration.`,
      ),
    ),
    ...(key
      ? [
          unfit(
            recording,
            name,
            `it knows rows by the schema's primary key, but the table's is (${key.join(', ')})`,
            `${pending} give the table the key that the schema declares.`,
          ),
        ]
      : []),
  ];
}

async function findGaps(live: LiveHistories, recording: Recording, comparable: boolean): Promise<string | false> {
  const recorder = new Recorder(live.spelling, recording);
  const count = async (from: string): Promise<number> =>
    Number((await live.query(`SELECT count(*) AS found ${from}`))[0]?.found);
  const hasNotes = live.findTable({ schema: recording.history.schema, table: NOTES });
  if (!hasNotes || (await count(`FROM ${recorder.notes} WHERE ${recorder.noted}`)) === 0)
    return `${NOTES} does not say when it began`;
  const gaps = comparable
    ? (await count(recorder.vanished())) + (await count(recorder.unrecorded(recording.counted)))
    : 0;
  return (
    gaps > 0 &&
    `${gaps} ${gaps === 1 ? 'row differs' : 'rows differ'} from the newest version, after a write that fired no trigger or an erase of a live row`
  );
}

/** A later history of the same name would seem to have begun with the one that is gone. */
async function staleNotes(
  { query, findTable, seesAll, spelling: { engine } }: LiveHistories,
  tables: TableModel[],
): Promise<Drift[]> {
  const drift: Drift[] = [];
  for (const schema of new Set(tables.map((table) => table.schema))) {
    const found = findTable({ schema, table: NOTES });
    if (!found || !seesAll(found) || !columnIn(found, 'began_at')) continue;
    const notes = qualify(engine, schema, NOTES);
    for (const { history } of await query(`SELECT DISTINCT history FROM ${notes}`)) {
      const place = { schema, table: String(history) };
      const model = tables.find((table) => isTable(table, place));
      if (model ? isHistory(model) : findTable(place)) continue;
      const fix = [`DELETE FROM ${notes} WHERE history = ${engine.quoteText(place.table)};`];
      drift.push({ kind: 'orphaned', table: place, name: NOTES, detail: 'it has a note, but is no history', fix });
    }
  }
  return drift;
}
