import { is, SQL, sql, type Table } from 'drizzle-orm';
import type { Write } from '../../model/drizzle-database.js';
import { invalidDeclaration, type TableRef, tableLabel } from '../../model/place.js';
import type { InstantSettings } from '../../model/settings.js';
import { placeOf } from '../../model/table.js';
import { locate, StampsError } from '../../support/errors.js';
import { checkOptions, flag, positive, type Rules } from '../../support/options.js';
import { toEpochNanoseconds } from '../../time/exact-time.js';
import { writeInstant } from '../../time/sql-text.js';
import type { Temporal } from '../../time/temporal.js';
import { batcherOf, type Work } from '../batch.js';
import { run, type Steps, step } from '../steps.js';
import { softTable, unaliased } from './table.js';
import { findUnguardedKey, type KeyCatalog } from './unguarded-keys.js';

/** The options of `purge()`. It needs `before`, `where` or both. */
export type PurgeOptions = Limits & ({ before: unknown } | { where: unknown });

interface Limits {
  /** Only rows that were deleted before this time. */
  before?: Temporal.Instant | Date | string;
  /** Only the deleted rows that match. */
  where?: SQL | undefined;
  /** Lets foreign keys also delete rows of tables that have no soft delete. */
  dependents?: boolean;
  /** How many rows one transaction deletes. Default: 1,000. */
  batchSize?: number;
}

/** A call of `purge()`, checked. */
export interface Purge {
  /** True for the rows to delete. */
  condition: SQL;
  batchSize: number;
  /** What the triggers find in the session while a batch runs. */
  mode: 'on' | 'dependents';
}

const RULES: Rules<Limits> = {
  before: { expected: 'a Temporal.Instant', accepts: (value) => value !== null },
  where: { expected: 'a condition', accepts: (value) => is(value, SQL) },
  dependents: flag,
  batchSize: positive,
};

/** `purge()`, for any dialect. `batch` deletes some rows, and gives their number. */
export function purgeRows<Result>(
  db: object,
  table: Table,
  options: PurgeOptions,
  catalogOf: (table: TableRef) => KeyCatalog,
  batch: (purge: Purge) => number | PromiseLike<number>,
): Result {
  function* batches(): Steps<number> {
    const purge = planPurge(table, options);
    const place = placeOf(table);
    const key = yield* findUnguardedKey(db, catalogOf(place), purge.mode === 'dependents');
    if (key) {
      const orElse = purge.mode === 'on' ? ' If that table has no soft delete, dependents: true lets its rows go.' : '';
      throw invalidDeclaration(
        place,
        `purge() could take live rows of ${key.label} through the ON DELETE CASCADE on its ${key.columns.join(', ')}, which no trigger guards. Declare that key in the schema, and migrate; drizzle-stamps check --db says how.${orElse}`,
      );
    }

    let total = 0;
    for (;;) {
      const count = yield* step(() => batch(purge));
      // A short batch proves nothing, as a row's children can go uncounted with it.
      if (count === 0) return total;
      total += count;
    }
  }
  return run('purge()', db, batches());
}

/** Checks the arguments of `purge()`. A limit that is `undefined` is a mistake, and must not widen it. */
function planPurge(table: Table, options: PurgeOptions): Purge {
  const { model, deletedAt } = softTable('purge()', unaliased('purge()', table));
  const owner = `${tableLabel(model)}, purge()`;
  const limits = (['before', 'where'] as const).filter((limit) => limit in Object(options));
  checkOptions<Limits>(owner, options, RULES, limits);
  if (limits.length === 0) {
    throw new StampsError('INVALID_OPTION', `${owner}: pass before, or where: sql\`true\` for every deleted row.`);
  }

  const { before, where, dependents, batchSize = 1000 } = options;
  const { adopted } = model.audit.deletedAt;
  const conditions = [sql`${deletedAt} is not null`];
  if (where) conditions.push(sql`(${where})`);
  try {
    const time = limits.includes('before') && toEpochNanoseconds(before);
    if (time !== false)
      conditions.push(sql`${deletedAt} < ${adopted ? inFormat(time, adopted) : sql.param(before, deletedAt)}`);
  } catch (error) {
    throw locate(owner, error);
  }
  return { condition: sql.join(conditions, sql` and `), batchSize, mode: dependents ? 'dependents' : 'on' };
}

/** Runs one batch `within` the purge's mode, as a list where the driver takes one, and counts its rows. */
export async function countIn(
  db: object,
  remove: (on: object) => Write,
  within: (work: Work) => unknown,
): Promise<number> {
  const result = await within(batcherOf(db) ? [remove(db) as never] : remove);
  return (batcherOf(db) ? (result as unknown[][]).flat() : (result as unknown[])).length;
}

/** An adopted column's own mapping may take a `Date`, a number or text, so this goes by what it stores. */
function inFormat(nanoseconds: bigint, { storage, withTimezone, sessionZoned, precision }: InstantSettings): SQL {
  const milliseconds = Number(nanoseconds / 1_000_000n);
  if (storage === 'seconds') return sql`${Math.floor(milliseconds / 1000)}`;
  if (storage === 'milliseconds') return sql`${milliseconds}`;
  if (storage === 'iso') return sql`${new Date(milliseconds).toISOString()}`;
  if (storage === 'sql') return sql`${writeInstant(nanoseconds, 0, '')}`;
  if (sessionZoned) return sql`from_unixtime(${milliseconds / 1000})`;
  // Only MySQL says whether a column is in the session's zone, and it takes no offset.
  return sql`${writeInstant(nanoseconds, precision ?? 6, withTimezone && sessionZoned === undefined ? '+00' : '')}`;
}
