import { installTriggers } from 'drizzle-stamps/kit';
import { line } from './project.js';

const entry = line === '0.x' ? 'drizzle-kit/api' : 'drizzle-kit/api-postgres';
const api = await import(entry);

/** Creates a schema's tables with drizzle-kit's API, without any migration of ours. */
export async function createTables(execute, schema) {
  const [empty, full] = [await api.generateDrizzleJson({}), await api.generateDrizzleJson(schema)];
  for (const statement of await api.generateMigration(empty, full)) await execute(statement);
}

/** Builds a schema in an empty database in one go. */
export async function buildFresh(db, schema) {
  await createTables(db.query, schema);
  await installTriggers(db, schema);
}
