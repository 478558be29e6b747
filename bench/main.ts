import { randomBytes } from 'node:crypto';
import postgres from 'postgres';
import { startServer } from '../test/support/server.js';
import { benchParser } from './parser.js';
import { benchValues } from './values.js';

const server = await startServer();
const admin = postgres(server.url, { max: 1 });
const database = `stamps_bench_${randomBytes(6).toString('hex')}`;
await admin.unsafe(`create database ${database}`);
const client = postgres(server.url, { database, max: 1, onnotice: () => {} });
try {
  const [settings] = await client`show server_version`;
  const temporal = 'Temporal' in globalThis ? 'native' : 'polyfilled';
  console.log(`Node ${process.version}, ${temporal} Temporal, PostgreSQL ${settings?.server_version}`);
  await benchValues(client);
  await benchParser();
} finally {
  await client.end();
  await admin.unsafe(`drop database ${database} with (force)`);
  await admin.end();
  await server.stop();
}
