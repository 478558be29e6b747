import { is } from 'drizzle-orm';
import { PgDialect, PgTable } from 'drizzle-orm/pg-core';
import type { Dialect } from '../model/dialect.js';
import { wantedObjects } from './objects.js';
import { changesIn } from './schema-changes.js';
import { dropTrigger, pinsColumn } from './trigger-object.js';

/** PostgreSQL, as the generate step sees it. */
export const postgresql: Dialect = {
  isTable: (value): value is PgTable => is(value, PgTable),
  renderer: (casing) => new PgDialect({ casing }),
  wantedObjects,
  dropStatements: dropTrigger,
  changesIn,
  pinsColumn,
};
