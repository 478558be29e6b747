import { type SQL, type Subquery, sql } from 'drizzle-orm';
import { subqueryOf } from '../../model/drizzle-database.js';
import { checkOptions, positive, someText } from '../../support/options.js';
import { Temporal } from '../../time/temporal.js';
import { type Steps, step } from '../steps.js';
import { isSameValue } from './same-value.js';
import { isStamp } from './settings.js';
import { all, type History, type StoredVersion } from './table.js';
import type { AsOfOptions, Change, PageOptions, Version } from './types.js';

type Row = Record<string, unknown>;

let subqueries = 0;

/** `asOf()`, for any dialect. */
export function* rowsAsOf(history: History, given: unknown, options: AsOfOptions = {}): Steps<Subquery> {
  checkOptions(history.place, options, { alias: someText });
  const instant = history.instant(given);
  const horizon = yield* history.horizon();
  if (Temporal.Instant.compare(instant, horizon) < 0) {
    throw history.error(
      'BEFORE_HORIZON',
      `nothing is known of ${instant}, as history began or was pruned at ${horizon}. Ask for that time or a later one`,
    );
  }

  // Two subqueries need two names. They come round again, so that caches of statements stay small.
  const { alias = `as_of_${++subqueries % 1000}` } = options;
  const [[version, versions], [later, laterOnes]] = [history.as(alias), history.as('stamps_later')];
  const { engine, notes } = history;
  const time = history.time(instant);
  const where = all([
    engine.insist(
      sql`not exists (select 1 from ${notes} where ${history.noted} and ${notes.prunedBefore} > ${time})`,
      'asOf(): history was pruned beyond this time after the subquery was made',
    ),
    sql`${version.historyAt} <= ${time} and ${version.historyOperation} <> 'delete'`,
    sql`not exists (select 1 from ${laterOnes} where ${history.sameRow(later, version)} and ${later.historyId} > ${version.historyId} and ${later.historyAt} <= ${time})`,
  ]);
  const columns = Object.fromEntries(history.recorded.map(({ key }) => [key, version[key]]));
  return subqueryOf(history.table, sql`select * from ${versions} where ${where}`, alias, columns);
}

/** `versionsOf()`, for any dialect. */
export function* listVersions(history: History, key: Row, options: PageOptions = {}): Steps<Version<Row, unknown>[]> {
  const someId = { expected: 'a historyId', accepts: (value: unknown) => value === 0 || positive.accepts(value) };
  checkOptions(history.place, options, { limit: positive, after: someId });
  const { engine, columns } = history;
  const { limit = Number.MAX_SAFE_INTEGER, after } = options;
  const row = history.ofRow(key);
  const read = (where: SQL | false, order: string, most: number): Steps<StoredVersion[]> =>
    step(
      history
        .select<StoredVersion>(history.table)
        .where(all([row, where]))
        .orderBy(sql`${columns.historyId} ${sql.raw(order)}`)
        .limit(most),
    );

  const [before] = after ? yield* read(sql`${columns.historyId} <= ${after}`, engine.newestFirst, 1) : [];
  const page = yield* read(after !== undefined && sql`${columns.historyId} > ${after}`, engine.oldestFirst, limit);
  return page.map((version, index) => ({
    ...changeIn(history, version),
    changes: differences(history, page[index - 1] ?? before, version),
  }));
}

/** A version as callers see it. */
export function changeIn(history: History, version: StoredVersion): Change<Row, unknown> {
  const { historyOperation: operation, historyAt: at, historyBy: by } = version;
  // Behind Drizzle 1.x's proxy, a bigint stays text.
  const change = { historyId: Number(version.historyId), operation, at, by, row: history.rowOf(version) };
  const erased = version.historyErased ? history.recorded.filter((column) => history.isErased(version, column)) : [];
  return erased.length > 0 ? { ...change, erased: erased.map(({ key }) => key) } : change;
}

function differences(
  history: History,
  before: StoredVersion | undefined,
  version: StoredVersion,
): Version<Row, unknown>['changes'] {
  const edits = version.historyOperation === 'update' || version.historyOperation === 'baseline';
  if (!edits || !before || before.historyOperation === 'delete') return {};
  const changed = history.recorded
    .filter((column) => !isStamp(column) && !history.isErased(before, column) && !history.isErased(version, column))
    .filter(({ key }) => !isSameValue(before[key], version[key]));
  return Object.fromEntries(changed.map(({ key }) => [key, { from: before[key], to: version[key] }]));
}
