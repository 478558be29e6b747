// The values go from table to table inside the database. On the way through JavaScript they could lose digits.
import { type SQL, sql } from 'drizzle-orm';
import type { Write, Writer } from '../../model/drizzle-database.js';
import type { ColumnModel } from '../../model/table.js';
import { show } from '../../support/errors.js';
import { checkOptions, positive } from '../../support/options.js';
import { batcherOf } from '../batch.js';
import { actorText } from '../session.js';
import { run, type Steps, step } from '../steps.js';
import { isStamp } from './settings.js';
import { all, type History, type StoredVersion } from './table.js';
import type { RestoreOptions } from './types.js';

type Values = Map<ColumnModel, SQL>;

/** `restoreVersion()`, for any dialect. */
export function restore<Result>(
  open: (db: object) => History,
  db: object,
  id: number,
  options: RestoreOptions,
): Result {
  const owner = 'restoreVersion()';
  const { actor } = Object(options);
  function* steps(on: object): Steps<void> {
    yield* restoreSteps(open(on), id, options);
  }
  if (actor === undefined || batcherOf(db)) return run(owner, db, steps(db));
  return open(db).engine.withActor(db as never, actor, ((tx: object) => run(owner, tx, steps(tx))) as never) as Result;
}

function* restoreSteps(history: History, id: number, options: RestoreOptions): Steps<void> {
  const someActor = { expected: 'an actor', accepts: (value: unknown) => actorText(value as never) !== undefined };
  checkOptions(history.place, options, { actor: someActor });
  const { engine, columns, table } = history;
  const [version] = positive.accepts(id)
    ? yield* step(history.select<StoredVersion>(table).where(sql`${columns.historyId} = ${id}`))
    : [];
  if (!version) {
    throw history.error(
      'UNKNOWN_VERSION',
      `there is no version ${show(id)}. It may be pruned or erased. Pass a historyId that versionsOf() gave`,
    );
  }

  const known = yield* knownColumns(history, version);
  yield* refuseAlteredValues(history, version, known);
  const values = storedValues(history, version, known);
  const write = (db: object, held: SQL[]): Steps<void> =>
    writeBack(history, db, new Map([...values.keys()].map((column, index) => [column, held[index] as SQL])), options);
  yield* engine.holding?.(history.db, [...values.values()], write) ?? write(history.db, [...values.values()]);
}

/** A query for each of these values of a version. */
function storedValues(history: History, version: StoredVersion, known: ColumnModel[]): Values {
  const { engine, columns, table } = history;
  const from = sql`from ${table} where ${columns.historyId} = ${version.historyId}`;
  const intact = engine.insist(
    sql`exists (select 1 ${from} and coalesce(${columns.historyErased}, '') = ${version.historyErased ?? ''})`,
    'restoreVersion(): the version was pruned or erased meanwhile',
  );
  return new Map(
    known.map((column) => {
      const value = sql`(select ${columns[column.key]} ${from})`;
      // For a row that comes back, so that no optimistic check takes it for an older state.
      if (column.audit?.role === 'version') return [column, nextVersion(history, version, column)];
      return [column, history.key.includes(column) ? sql`case when ${intact} then ${value} end` : value];
    }),
  );
}

function nextVersion(history: History, { historyId }: StoredVersion, { key }: ColumnModel): SQL {
  const [[restored, one], [other, others]] = [history.as('stamps_restored'), history.as('stamps_other')];
  return sql`(select max(${other[key]}) + 1 from ${one} join ${others} on ${history.sameRow(other, restored)} where ${restored.historyId} = ${historyId})`;
}

/**
 * The columns whose values a version knows. A NULL is older than its column if the source does not allow it, or if a
 * migration gave the row its first value there. The database is asked, as JSON has a null of its own.
 */
function* knownColumns(history: History, version: StoredVersion): Steps<ColumnModel[]> {
  const [[own, one], [later, others]] = [history.as('stamps_restored'), history.as('stamps_later')];
  const firstValueBy = (key: string): SQL =>
    sql`(select ${later.historyOperation} from ${others} where ${history.sameRow(later, own)} and ${later.historyId} > ${own.historyId}
      and ${later[key]} is not null order by ${later.historyId} ${sql.raw(history.engine.oldestFirst)} limit 1)`;
  const isOlder = ({ key, source }: ColumnModel): SQL =>
    all([sql`${own[key]} is null`, !source.notNull && sql`${firstValueBy(key)} = 'baseline'`]);

  const kept = history.recorded.filter((column) => !history.isErased(version, column));
  const answers = kept
    .filter(({ key }) => version[key] === null)
    .map((column) => [
      column.key,
      sql`(select count(*) from ${one} where ${own.historyId} = ${version.historyId} and ${isOlder(column)})`,
    ]);
  if (answers.length === 0) return kept;
  const older = yield* history.askAll(Object.fromEntries(answers));
  return kept.filter(({ key }) => Number(older[key]) !== 1);
}

function* refuseAlteredValues(history: History, { historyId }: StoredVersion, known: ColumnModel[]): Steps<void> {
  const { engine, columns, table } = history;
  for (const { key } of known.filter((column) => !isFresh(column))) {
    const [isAltered, mend] = (columns[key] && engine.alteredByHolding?.(columns[key])) ?? [];
    const question = sql`(select 'yes' from ${table} where ${columns.historyId} = ${historyId} and ${isAltered})`;
    if (isAltered && (yield* history.ask(question)))
      throw history.error('DATABASE_ERROR', `${key} would not come back exactly, as ${mend}`);
  }
}

function* writeBack(history: History, db: object, values: Values, { actor }: RestoreOptions): Steps<void> {
  const { engine, source, key, owner } = history;
  const send = (write: () => Write): Steps<number> => {
    const counted = engine.counted(owner, write);
    if (actor === undefined || !batcherOf(db)) return step(counted);
    const batch = engine.withActor(db as never, actor, [counted] as never) as Promise<[number]>;
    return step(batch.then(([count]) => count));
  };

  const where = all(key.map((column) => sql`${column.source} = ${values.get(column)}`));
  const assigned = assignments(history, values);
  if ((yield* send(() => (db as Writer).update(source.source).set(assigned).where(where))) > 0) return;
  const insert = (db as Writer).insert(source.source);
  const row = insertedRow(values);
  yield* send(() => (engine.overriding?.(insert) ?? insert).values(row));
}

/** Stamps are left to their hooks and triggers. Any other column that is not restored is assigned to itself. */
function assignments({ source, key }: History, values: Values): Record<string, SQL> {
  const settable = source.columns.filter(
    (column) => !column.source.generated && column.source.generatedIdentity?.type !== 'always' && !isFresh(column),
  );
  // A key of text can be equal, and still have another case.
  const mayDiffer = (column: ColumnModel): boolean =>
    !key.includes(column) || column.source.dataType.includes('string');
  const restored = settable.filter((column) => values.has(column) && mayDiffer(column) && !isStamp(column));
  const kept = settable.filter((column) => !isStamp(column) && (column.source.onUpdateFn || restored.length === 0));
  return Object.fromEntries([
    ...kept.map((column) => [column.key, sql`${column.source}`]),
    ...restored.map((column) => [column.key, values.get(column)]),
  ]);
}

/** A row that comes back is stamped anew, unless nothing would fill its `updated_at`. */
function insertedRow(values: Values): Record<string, SQL> {
  const given = [...values].filter(
    ([column]) => !column.source.generated && !(isFresh(column) && (column.source.hasDefault || column.ours)),
  );
  return Object.fromEntries(given.map(([{ key }, value]) => [key, value]));
}

/** An application may not have loaded its `adoptStamps()`, so a column with the usual name counts as a stamp too. */
function isFresh({ audit, key, name }: ColumnModel): boolean {
  return audit
    ? audit.role === 'updatedAt' || audit.role === 'updatedBy'
    : key === 'updatedAt' || name === 'updated_at';
}
