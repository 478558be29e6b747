import { PgDialect } from 'drizzle-orm/pg-core';
import type { Dialect } from '../../model/dialect.js';
import { clearForPush } from './catalog/before-push.js';
import { findDrift } from './catalog/drift.js';
import { transact } from './catalog/transact.js';
import { adopting } from './helpers/adoption.js';
import { pg } from './helpers/engine.js';
import { migrations } from './migrate/index.js';
import { dropComment } from './triggers/comment.js';
import { wantedObjects } from './triggers/index.js';
import { dropTrigger } from './triggers/object.js';

/** PostgreSQL, as the kit sees it. */
export const dialect: Dialect = {
  isTable: adopting.isTable,
  renderer: (casing) => new PgDialect({ casing }),
  wantedObjects,
  quoteName: pg.quoteName,
  dropStatements: (object) => (object.id.kind === 'comment' ? dropComment(object) : dropTrigger(object)),
  script: (statements) => statements.join('\n\n'),
  ...migrations,
  transact,
  findDrift,
  clearForPush,
};
