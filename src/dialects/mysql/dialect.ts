import { MySqlDialect } from 'drizzle-orm/mysql-core';
import type { Dialect } from '../../model/dialect.js';
import { dropTextTrigger } from '../common/triggers.js';
import { clearForPush } from './catalog/before-push.js';
import { findDrift } from './catalog/drift.js';
import { transact } from './catalog/transact.js';
import { adopting } from './helpers/adoption.js';
import { mysql } from './helpers/engine.js';
import { migrations } from './migrate/index.js';
import { wantedObjects } from './triggers/index.js';
import { script } from './triggers/object.js';

/** MySQL and MariaDB, as the kit sees them. */
export const dialect: Dialect = {
  isTable: adopting.isTable,
  renderer: (casing) => new MySqlDialect({ casing }),
  wantedObjects,
  quoteName: mysql.quoteName,
  dropStatements: ({ id }) => [dropTextTrigger(mysql, id)],
  script,
  ...migrations,
  transact,
  findDrift,
  clearForPush,
};
