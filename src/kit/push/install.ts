import { type Drift, describeDrift, type Query } from '../../model/drift.js';
import { rendererOf } from '../../model/drizzle-database.js';
import { StampsError } from '../../support/errors.js';
import { transactOn } from '../database/transact.js';
import loadDialect from '../dialects.cjs';
import { DIALECTS } from '../drizzle-kit/config.js';
import { readSchema, type Schema } from '../schema.js';

/**
 * Brings the triggers of a database in line with a schema, in one transaction. It is for set-ups that have tables
 * but no migrations, such as tests. Handwritten triggers and other tables are left alone.
 *
 * ```ts
 * import * as schema from './schema';
 * await installTriggers(db, schema);
 * ```
 */
export async function installTriggers(db: { transaction: unknown }, schema: object): Promise<void> {
  const exports = Object.values(schema ?? {});
  await loadDialect.prepare();
  const dialects = DIALECTS.map(loadDialect);
  const dialect = dialects.find(({ isTable }) => exports.some(isTable));
  if (!dialect) {
    throw new StampsError(
      'INVALID_OPTION',
      'installTriggers(): the schema holds no table of a supported dialect. Pass an object of tables, such as { posts }.',
    );
  }
  const read = readSchema(exports, dialect, rendererOf(db));
  await transactOn(
    db,
    dialect,
  )(async (query) => {
    const [blocked] = (await mendDrift(query, read)).blocked;
    if (blocked) throw new StampsError('DATABASE_ERROR', `${describeDrift(blocked)}. Create the tables first.`);
  });
}

/** Installs, replaces and removes our objects. Those whose table or column is not there are `blocked`. */
export async function mendDrift(
  query: Query,
  { dialect, tables }: Schema,
): Promise<Record<'mended' | 'blocked' | 'orphans', Drift[]>> {
  const all = await dialect.findDrift(query, tables, []);
  const drift = all.filter(({ kind }) => ['missing', 'altered', 'disabled', 'orphaned', 'incomplete'].includes(kind));
  for (const statement of drift.flatMap(({ fix }) => fix)) await query(statement);
  return {
    mended: drift.filter(({ fix }) => fix.length > 0),
    blocked: drift.filter(({ fix }) => fix.length === 0),
    orphans: all.filter(({ kind }) => kind === 'live-orphans'),
  };
}
