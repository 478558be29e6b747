import { is, sql } from 'drizzle-orm';
import { PgDialect, PgTable } from 'drizzle-orm/pg-core';
import type { Dialect } from '../model/dialect.js';
import { type Executor, rowsOf } from '../model/drizzle-internals.js';
import type { Transactor } from '../model/session.js';
import { clearForPush } from './before-push.js';
import { dropComment } from './comment-object.js';
import { numberExistingRows } from './counter-backfill.js';
import { findDrift } from './drift.js';
import { changesIn } from './names.js';
import { wantedObjects } from './objects.js';
import { dropTrigger, pinsColumn } from './trigger-object.js';
import { pinConversions, unpinnedConversions } from './zone-conversion.js';

/** PostgreSQL, as the kit sees it. */
export const pgDialect: Dialect = {
  isTable: (value): value is PgTable => is(value, PgTable),
  renderer: (casing) => new PgDialect({ casing }),
  wantedObjects,
  dropStatements: (object) => (object.id.kind === 'comment' ? dropComment(object) : dropTrigger(object)),
  changesIn,
  pinsColumn,
  adjust: (migration, tables, { previousType }) =>
    numberExistingRows(pinConversions(migration, tables, previousType), tables),
  unpinnedConversions,
  transact: (db, work, readOnly) =>
    (db as Transactor<Executor>).transaction(async (tx) => {
      if (readOnly) await tx.execute(sql`SET TRANSACTION READ ONLY`);
      return work(async (statement) => rowsOf(await tx.execute(sql.raw(statement))));
    }),
  findDrift,
  clearForPush,
};
