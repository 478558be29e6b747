import { join } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import { drizzle as onPg } from 'drizzle-orm/node-postgres';
import { drizzle as onPglite } from 'drizzle-orm/pglite';
import { migrate } from 'drizzle-orm/pglite/migrator';
import { drizzle as onPostgresJs } from 'drizzle-orm/postgres-js';
import pg from 'pg';
import postgres4 from 'postgres';
import postgres3 from 'postgres-3';
import { afterFile, createDatabase } from './database.js';

const onServer = (drizzle, open) => async (project, config) => {
  const database = await createDatabase();
  await project.migrate(database);
  const client = await open(database.url);
  afterFile(() => client.end());
  return drizzle({ client, ...config });
};

/** For each driver: a Drizzle database on one connection, with the project's migrations applied. */
export const drivers = {
  'postgres.js 3': onServer(onPostgresJs, (url) => postgres3(url, { max: 1 })),
  'postgres.js 4': onServer(onPostgresJs, (url) => postgres4(url, { max: 1 })),
  pg: onServer(onPg, async (url) => {
    const client = new pg.Client(url);
    await client.connect();
    return client;
  }),
  async PGlite(project, config) {
    const db = onPglite({ client: new PGlite(), ...config });
    afterFile(() => db.$client.close());
    await migrate(db, { migrationsFolder: join(project.dir, 'drizzle') });
    return db;
  },
};
