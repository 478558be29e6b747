import { PGlite } from '@electric-sql/pglite';
import type { PgDatabase, PgQueryResultHKT } from 'drizzle-orm/pg-core';
import { drizzle as onPglite } from 'drizzle-orm/pglite';
import { migrate as migratePglite } from 'drizzle-orm/pglite/migrator';
import { drizzle as onServer } from 'drizzle-orm/postgres-js';
import { migrate as migrateServer } from 'drizzle-orm/postgres-js/migrator';
import postgres from 'postgres';

/** A migrated database, and the way to let go of it. */
export interface Connection {
  db: PgDatabase<PgQueryResultHKT>;
  close(): Promise<void>;
}

/** Applies `drizzle/` to the server at `DATABASE_URL`, or else to a PostgreSQL that lives in this process. */
export async function connect(): Promise<Connection> {
  const migrations = { migrationsFolder: 'drizzle' };
  const url = process.env.DATABASE_URL;
  if (url) {
    const db = onServer({ client: postgres(url, { max: 1, onnotice: () => {} }) });
    await migrateServer(db, migrations);
    return { db, close: () => db.$client.end() };
  }
  const db = onPglite({ client: new PGlite() });
  await migratePglite(db, migrations);
  return { db, close: () => db.$client.close() };
}
