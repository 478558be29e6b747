// `npm run bench` runs every part, and `npm run bench -- values updates` those named.
import { randomBytes } from 'node:crypto';
import postgres, { type Sql } from 'postgres';
import { startServer } from '../test/support/server.js';

const PARTS: Record<string, () => Promise<void>> = {
  values: async () => onPostgres((await import('./values.js')).benchValues),
  updates: async () => onPostgres((await import('./updates.js')).benchUpdates),
  'soft-delete': async () => onPostgres((await import('./soft-delete.js')).benchSoftDelete),
  history: async () => onPostgres((await import('./history.js')).benchHistory),
  feed: async () => onPostgres((await import('./feed.js')).benchFeed),
  'history-elsewhere': async () => (await import('./history-elsewhere.js')).benchHistoryElsewhere(),
  parser: async () => (await import('./parser.js')).benchParser(),
  dialects: async () => (await import('./dialects.js')).benchDialects(),
  generate: async () => (await import('./generate.js')).benchGenerate(),
};

async function onPostgres(bench: (client: Sql, url: string) => Promise<void>): Promise<void> {
  const server = await startServer();
  const admin = postgres(server.url, { max: 1 });
  const database = `stamps_bench_${randomBytes(6).toString('hex')}`;
  await admin.unsafe(`create database ${database}`);
  const url = Object.assign(new URL(server.url), { pathname: database }).href;
  const client = postgres(url, { max: 1, onnotice: () => {} });
  try {
    const [settings] = await client`show server_version`;
    console.log(`\nPostgreSQL ${settings?.server_version}`);
    await bench(client, url);
  } finally {
    await client.end();
    await admin.unsafe(`drop database ${database} with (force)`);
    await admin.end();
    await server.stop();
  }
}

console.log(`Node ${process.version}, ${'Temporal' in globalThis ? 'native' : 'polyfilled'} Temporal`);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) {
  const part = PARTS[name];
  if (!part) throw new Error(`There is no part "${name}". The parts are ${Object.keys(PARTS).join(', ')}.`);
  await part();
}
