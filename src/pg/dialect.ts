import { is } from 'drizzle-orm';
import { PgDialect, PgTable } from 'drizzle-orm/pg-core';
import type { Dialect } from '../model/dialect.js';
import { clearForPush } from './before-push.js';
import { dropComment } from './comment-object.js';
import { numberExistingRows } from './counter-backfill.js';
import { findDrift } from './drift.js';
import { wantedObjects } from './objects.js';
import { changesIn } from './schema-changes.js';
import { dropTrigger, pinsColumn } from './trigger-object.js';
import { pinConversions, unpinnedConversions } from './zone-conversion.js';

/** PostgreSQL, as the kit sees it. */
export const postgresql: Dialect = {
  isTable: (value): value is PgTable => is(value, PgTable),
  renderer: (casing) => new PgDialect({ casing }),
  wantedObjects,
  dropStatements: (object) => (object.id.kind === 'comment' ? dropComment(object) : dropTrigger(object)),
  changesIn,
  pinsColumn,
  adjust: (sql, tables, previousType) => numberExistingRows(pinConversions(sql, tables, previousType), tables),
  unpinnedConversions,
  findDrift,
  clearForPush,
};
