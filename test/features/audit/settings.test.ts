import { sql } from 'drizzle-orm';
import { getTableConfig } from 'drizzle-orm/pg-core';
import { softDelete, withActor } from 'drizzle-stamps/pg';
import { expect, test } from 'vitest';
import { failure } from '../../support/database.js';
import { deployed } from '../../support/project.js';

const { db, project } = await deployed(`
  export const users = pgTable('users', { id: integer().primaryKey() });
  export const named = pgTable('named', { id: integer(), ...auditColumns({
    actor: true, softDelete: true, createdAt: 'born', updatedAt: { key: 'changed', name: 'mtime' },
    createdBy: 'author', updatedBy: { key: 'editor', name: 'edited_by' }, version: { key: 'revision', name: 'rev' },
    deletedAt: 'gone', deletedBy: { key: 'remover', name: 'gone_by' }, deletedWithParent: 'taken' }) });
  export const restricted = pgTable('restricted', { id: integer(), ...auditColumns({
    version: 'rev', actor: { type: 'integer', references: () => users.id, onDelete: 'restrict' } }) });
  const clocked = (clock) => pgTable(clock, { id: integer(), ...auditColumns({ clock, triggers: false }) });
  export const transaction = clocked('transaction'), statement = clocked('statement'), wall = clocked('wall');

  const own = (name, more) => pgTable(name, { id: integer(), modified: timestamp('mtime', { mode: 'string' }), ...more });
  export const counted = own('counted', { views: integer() }), uncounted = own('uncounted'), apart = own('apart');
  adoptStamps({ counted, uncounted, apart }, { updatedAt: 'modified', skipUnchanged: { ignore: ['views'] } });
  adoptStamps(apart, { updatedAt: 'mtime', clock: 'statement' });`);
const t = await project.tables();

test('every audit column is kept under the name and the key that it is given', async () => {
  await withActor(db, 'ada', (tx) => tx.insert(t.named).values({ id: 1 }));
  await withActor(db, 'bob', (tx) => softDelete(tx, t.named, sql`true`));
  expect(
    await db.query(
      'select author, edited_by, rev, gone_by, taken, gone > born as gone, mtime > born as later from named',
    ),
  ).toEqual([{ author: 'ada', edited_by: 'bob', rev: 2, gone_by: 'bob', taken: null, gone: true, later: true }]);
  expect(Object.keys((await db.select().from(t.named))[0]).join(' ')).toBe(
    'id createdAt changed createdBy editor revision deletedAt remover deletedWithParent',
  );
  expect([t.restricted.version.name, getTableConfig(t.restricted).columns.length]).toEqual(['rev', 6]);
});

test("an actor's foreign keys can restrict", async () => {
  await db.query('insert into users values (1)');
  await withActor(db, 1, (tx) => tx.insert(t.restricted).values({ id: 1 }));
  expect((await failure(db.query('delete from users'))).message).toContain('foreign key');
  expect(await db.query("select confdeltype::text from pg_constraint where contype = 'f'")).toEqual(
    Array(2).fill({ confdeltype: 'r' }),
  );
});

test.each([
  ['transaction', 1],
  ['statement', 2],
  ['wall', 4],
])('without a trigger, the default and the hook read the %s clock', async (clock, distinct) => {
  const table = t[clock];
  const slowly = sql`length(pg_sleep(0.002)::text)`;
  await db.transaction(async (tx) => {
    const stampsOf = async (write) =>
      new Set([...(await write().returning()), ...(await write().returning())].map(({ updatedAt }) => `${updatedAt}`));
    const inserted = await stampsOf(() => tx.insert(table).values([{ id: slowly }, { id: slowly }]));
    await tx.execute(sql`delete from ${table} where ctid in (select ctid from ${table} limit 2)`);
    const updated = await stampsOf(() => tx.update(table).set({ id: slowly }));
    expect([inserted.size, updated.size]).toEqual([distinct, distinct]);
  });
});

test("a schema's ignore applies where the key exists, and a call for one table takes none of the schema's options", async () => {
  const isStamped = async (table, assignment) => {
    await db.query(`delete from ${table}; insert into ${table} (id) values (1)`);
    return (await db.query(`update ${table} set ${assignment} returning mtime`))[0].mtime !== null;
  };
  expect([await isStamped('counted', 'views = 1'), await isStamped('counted', 'id = 2')]).toEqual([false, true]);
  expect([await isStamped('uncounted', 'id = 1'), await isStamped('uncounted', 'id = 2')]).toEqual([false, true]);
  expect(await isStamped('apart', 'id = 1')).toBe(true);
});

test('an adopted table is stamped from the clock that it names', async () => {
  await db.query('truncate apart, uncounted; insert into apart (id) values (1); insert into uncounted (id) values (1)');
  await db.transaction(async (tx) => {
    await tx.execute(sql`select pg_sleep(0.002)`);
    const isLater = async (table) =>
      (await tx.execute(sql`update ${table} set id = 2 returning mtime > now() at time zone 'UTC' as later`))[0].later;
    expect([await isLater(t.uncounted), await isLater(t.apart)]).toEqual([false, true]);
  });
});
