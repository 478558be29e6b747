import type { Dialect } from '../../model/dialect.js';
import { dropTextTrigger } from '../common/triggers.js';
import { clearForPush } from './catalog/before-push.js';
import { findDrift } from './catalog/drift.js';
import { transact } from './catalog/transact.js';
import { adopting } from './helpers/adoption.js';
import { createRenderer, sqlite } from './helpers/engine.js';
import { migrations } from './migrate/index.js';
import { wantedObjects } from './triggers/index.js';
import { dropOwnTable } from './triggers/own-tables.js';

/** SQLite and libSQL, as the kit sees them. */
export const dialect: Dialect = {
  isTable: adopting.isTable,
  renderer: createRenderer,
  wantedObjects,
  quoteName: sqlite.quoteName,
  dropStatements: ({ id }) => [id.kind === 'table' ? dropOwnTable(id) : dropTextTrigger(sqlite, id)],
  script: (statements) => statements.join('\n\n'),
  ...migrations,
  transact,
  findDrift,
  clearForPush,
};
