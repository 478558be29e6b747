// Pruning and erasing. Each batch is one statement, and locks only versions, which no writer touches.
import { type SQL, sql } from 'drizzle-orm';
import { rendererOf, type Write, type Writer } from '../../model/drizzle-database.js';
import { columnName } from '../../model/drizzle-internals.js';
import { show } from '../../support/errors.js';
import { checkOptions, listOf, positive, someText } from '../../support/options.js';
import { type Steps, step } from '../steps.js';
import type { HistoryEngine } from './engine.js';
import { erasedMark, OWN_COLUMNS } from './settings.js';
import { all, type History } from './table.js';
import type { EraseOptions, PruneOptions } from './types.js';

/** How far the database's clock may be ahead of ours, in milliseconds. */
const CLOCK_SLACK = 1000;

/** `pruneHistory()`, for any dialect. */
export function* prune(history: History, options: PruneOptions): Steps<number> {
  const someTime = { expected: 'a Temporal.Instant', accepts: (value: unknown) => Boolean(value) };
  checkOptions(history.place, options, { before: someTime, batchSize: positive }, ['before']);
  const before = history.instant(options.before);
  if (before.epochMilliseconds > Date.now() + CLOCK_SLACK)
    throw history.error('INVALID_OPTION', `before is ${before}, which is in the future. Pass a time that has passed`);
  yield* refuseHiddenRows(history);

  // The horizon moves first, so that asOf() never answers from half a history.
  const { engine, owner, columns, notes } = history;
  const time = history.time(before);
  const moved = sql`case when ${notes.prunedBefore} > ${time} then ${notes.prunedBefore} else ${time} end`;
  const move = (): Write => (history.db as Writer).update(notes).set({ prunedBefore: moved }).where(history.noted);
  if ((yield* step(engine.counted(owner, move))) === 0) throw history.notRecording();

  const [other, others] = history.as('stamps_other');
  const hasOther = (condition: SQL): SQL =>
    sql`exists (select 1 from ${others} where ${history.sameRow(other, columns)} and ${condition})`;
  const isOutdated = hasOther(sql`${other.historyId} > ${columns.historyId} and ${other.historyAt} <= ${time}`);
  // A delete that committed late must not go while a version that it ended stays.
  const endsNothing = (done: number): SQL =>
    sql`not ${hasOther(sql`${other.historyId} < ${columns.historyId} and (${other.historyId} <= ${done} or ${other.historyAt} > ${time})`)}`;
  return yield* inBatches(history, options, {
    choose: (done) =>
      sql`${columns.historyAt} <= ${time} and (${isOutdated} or ${columns.historyOperation} = 'delete' and ${endsNothing(done)})`,
    order: 'asc',
  });
}

/** `eraseHistory()`, for any dialect. */
export function* erase(history: History, key: Record<string, unknown>, options: EraseOptions = {}): Steps<number> {
  // A list that is undefined by mistake must not come to mean everything.
  const rules = { columns: listOf(someText), batchSize: positive };
  checkOptions(history.place, options, rules, 'columns' in Object(options) ? ['columns'] : []);
  const row = history.ofRow(key);
  const blanks = options.columns && blanking(history, options.columns);
  yield* refuseHiddenRows(history);
  const { hasFixedSnapshot, oldestFirst, latest } = history.engine;
  if (yield* holds(history, hasFixedSnapshot)) {
    throw history.error(
      'DATABASE_ERROR',
      "at this isolation level it could miss new versions. Erase in a transaction with { isolationLevel: 'read committed' }",
    );
  }
  return yield* inBatches(history, options, { choose: () => row, order: oldestFirst, blanks, latest });
}

function blanking(history: History, keys: readonly string[]): Record<string, SQL | null> {
  const { engine, columns } = history;
  const erasable = Object.keys(columns).filter(
    (key) => (key === 'historyBy' || !(key in OWN_COLUMNS)) && !history.key.some((part) => part.key === key),
  );
  let marks = sql`coalesce(${columns.historyErased}, '')`;
  for (const key of keys) {
    const column = columns[key];
    if (!column || !erasable.includes(key)) {
      throw history.error(
        'INVALID_OPTION',
        `columns names ${show(key)}. Use ${erasable.join(', ')}, or leave columns out to erase the versions with their key`,
      );
    }
    const mark = sql.raw(engine.quoteText(erasedMark(columnName(column, rendererOf(history.db)))));
    marks = engine.concat(sql`replace(${marks}, ${mark}, '')`, mark);
  }
  return { ...Object.fromEntries(keys.map((key) => [key, null])), historyErased: marks };
}

interface Removal {
  /** The versions to take, when those up to the id `done` have been seen to. */
  choose(done: number): SQL;
  order: string;
  /** What to assign to them. Without it they are deleted. */
  blanks?: object | undefined;
  latest?: HistoryEngine['latest'];
}

function* inBatches(history: History, { batchSize = 1000 }, removal: Removal): Steps<number> {
  const { choose, order, blanks, latest } = removal;
  const { engine, owner, table, columns } = history;
  const writer = history.db as Writer;
  let [total, done] = [0, 0];
  for (;;) {
    const batch = history
      .select<{ id: number }>(table, { id: columns.historyId })
      .where(all([sql`${columns.historyId} > ${done}`, choose(done)]))
      .orderBy(sql`${columns.historyId} ${sql.raw(order)}`)
      .limit(batchSize);
    const ids = (yield* step(latest?.(batch) ?? batch)).map(({ id }) => Number(id));
    if (ids.length === 0) return total;
    // Written out, as D1 takes only 100 parameters.
    const chosen = sql`${columns.historyId} in (${sql.raw(ids.join())})`;
    const write = (): Write => (blanks ? writer.update(table).set(blanks) : writer.delete(table)).where(chosen);
    total += yield* step(engine.counted(owner, write));
    done = ids.at(-1) ?? done;
  }
}

function* refuseHiddenRows(history: History): Steps<void> {
  if (!(yield* holds(history, history.engine.hidesRows?.(history.table)))) return;
  throw history.error(
    'DATABASE_ERROR',
    'row-level security may hide versions from this role, and those would stay. Use its owner, or a role with BYPASSRLS',
  );
}

function* holds(history: History, condition: SQL | undefined): Steps<boolean> {
  return condition !== undefined && (yield* history.ask(sql`${condition}::text`)) !== 'false';
}
