import type { Query } from '../model/dialect.js';
import { StampsError, show } from '../time/errors.js';
import type { KitConfig } from './config.js';
import { type Database, inTransaction } from './database.js';

interface Connection {
  db: Database;
  close(): Promise<unknown>;
}

type Credentials = { url?: string; host?: string; ssl?: boolean | string | object };

/** Runs `work` in one transaction on the config's database, with the driver that drizzle-kit would choose. */
export async function onDatabase<T>(config: KitConfig, work: (query: Query) => Promise<T>): Promise<T> {
  const { db, close } = await connect(config);
  return inTransaction(db, work).finally(close);
}

async function connect({ driver, dbCredentials }: KitConfig): Promise<Connection> {
  const credentials: Credentials = dbCredentials ?? {};
  if (!credentials.url && !credentials.host && driver !== 'aws-data-api') {
    throw new StampsError(
      'INVALID_CONFIG',
      'The Drizzle config names no database. Set dbCredentials.url, or the variable that it is read from.',
    );
  }
  const openers = driver === undefined ? [openPg, openPostgresJs] : driver === 'pglite' ? [openPglite] : [];
  for (const open of openers) {
    try {
      return await open(credentials);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw error;
    }
  }
  throw new StampsError(
    'INVALID_CONFIG',
    `drizzle-stamps connects with pg, postgres or PGlite, and ${driver ? `cannot use the driver ${show(driver)}` : 'found none'}. Install one of them, or use generate and migrate.`,
  );
}

async function openPg({ url, ssl, ...parts }: Credentials): Promise<Connection> {
  const { drizzle } = await import('drizzle-orm/node-postgres');
  // As in libpq and drizzle-kit, only "verify-full" among the named modes checks the certificate.
  const tls = typeof ssl === 'string' ? { rejectUnauthorized: ssl === 'verify-full' } : ssl;
  const db = drizzle({ connection: url ? { connectionString: url } : { ...parts, ssl: tls } });
  return { db, close: () => db.$client.end() };
}

async function openPostgresJs(credentials: Credentials): Promise<Connection> {
  const { drizzle } = await import('drizzle-orm/postgres-js');
  const db = drizzle({ connection: { ...(credentials as object), max: 1, onnotice: () => {} } });
  return { db, close: () => db.$client.end() };
}

async function openPglite({ url = '' }: Credentials): Promise<Connection> {
  const { drizzle } = await import('drizzle-orm/pglite');
  const db = drizzle(url.replace(/^file:/, ''));
  return { db, close: () => db.$client.close() };
}
