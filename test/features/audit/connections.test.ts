// The actor belongs to a connection, so a write gets that of the connection which it happens to use.

import { sql } from 'drizzle-orm';
import { drizzle as onMysqlProxy } from 'drizzle-orm/mysql-proxy';
import { drizzle as onPg } from 'drizzle-orm/node-postgres';
import { drizzle as onPostgres } from 'drizzle-orm/postgres-js';
import { drizzle as onSqliteProxy } from 'drizzle-orm/sqlite-proxy';
import { drizzle as onXata } from 'drizzle-orm/xata-http';
import * as mysqlHelpers from 'drizzle-stamps/mysql';
import * as pgHelpers from 'drizzle-stamps/pg';
import * as sqliteHelpers from 'drizzle-stamps/sqlite';
import { expect, test, vi } from 'vitest';
import { afterFile, connect, failure } from '../../support/database.js';
import { line } from '../../support/project.js';
import { mark, softProject, softTable } from '../../support/soft-delete.js';
import { deployedOn } from '../../support/targets.js';

const SCHEMA = `export const t = anyTable('t', { id: integer(), ...auditColumns({ actor: true }) });`;
const { db, project } = await deployedOn('postgresql', SCHEMA);
const { t } = await project.tables();
const { touch, withActor } = pgHelpers;
const creatorThrough = async (on) => (await on.insert(t).values({ id: 1 }).returning())[0].createdBy;

test('on a pool, a write through db is outside the call', async () => {
  const pool = connect(db.url, { max: 2 });
  const creators = await withActor(pool, 'ada', async (tx) => [await creatorThrough(tx), await creatorThrough(pool)]);
  expect(creators).toEqual(['ada', null]);
});

test('a write on the outer tx gets the actor of a nested call that is still running', async () => {
  expect(await withActor(db, 'outer', (tx) => withActor(tx, 'inner', () => creatorThrough(tx)))).toBe('inner');
});

test("on pg, a tx that is kept beyond its callback writes as its connection's next actor", async () => {
  const pool = onPg({ connection: { connectionString: db.url, max: 1 } });
  afterFile(() => pool.$client.end());
  const [kept] = await withActor(pool, 'ada', (tx) => [tx]);
  expect(await withActor(pool, 'bob', () => creatorThrough(kept))).toBe('bob');
});

/** A proxy with one connection, and no callback for batches. */
function proxyTo(file) {
  const all = async (text, params) => {
    const statement = file.$client.prepare(text);
    return statement.reader ? statement.raw().all(params) : statement.run(params) && [];
  };
  return onSqliteProxy(line === '0.x' ? async (...query) => ({ rows: await all(...query) }) : { all, run: all });
}

test('on a SQLite proxy without batches, purge works and a list is refused', async () => {
  const { db: file, t, run } = await softProject('sqlite', softTable('t'));
  await run('insert into t (id) values (1), (2)', mark('t', 'id = 1'));
  expect(await sqliteHelpers.purge(proxyTo(file), t, { where: sql`true` })).toBe(1);
  expect((await failure(sqliteHelpers.withActor(proxyTo(file), 'ada', []))).message).toContain('pass a callback');
});

test('on a SQLite proxy with one connection, every write has the actor of the running call', async () => {
  const { db: file } = await deployedOn('sqlite', SCHEMA);
  const proxy = proxyTo(file);
  await sqliteHelpers.withActor(proxy, 'ada', () => proxy.run(sql`insert into t (id) values (1)`));
  expect(await file.query('select created_by from t')).toEqual([{ created_by: 'ada' }]);
});

test.each([
  ['mysql-proxy', mysqlHelpers, (send) => onMysqlProxy(send)],
  ['xata-http', pgHelpers, (send) => onXata({ sql: send })],
])('%s, which keeps no connection, is refused before anything is sent', async (_, helpers, open) => {
  const send = vi.fn();
  for (const call of [helpers.withActor(open(send), 'ada', send), helpers.withoutStamps(open(send), send)].map(failure))
    expect((await call).code).toBe('NO_TRANSACTIONS');
  expect(send).not.toHaveBeenCalled();
});

test.runIf(line === '0.x')("touch does not invalidate Drizzle's query cache, as an update does", async () => {
  const cache = { strategy: () => 'explicit', onMutate: vi.fn() };
  const cached = onPostgres({ client: db.$client, cache });
  await touch(cached, t, sql`true`);
  expect(cache.onMutate).not.toHaveBeenCalled();
  await cached.update(t).set({ id: 2 });
  expect(cache.onMutate).toHaveBeenCalledOnce();
});
