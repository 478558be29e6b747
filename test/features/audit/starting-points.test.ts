// What adopting does to columns of particular kinds and names, and the way from them to ours.
import { sql } from 'drizzle-orm';
import { pgTable, timestamp } from 'drizzle-orm/pg-core';
import { adoptStamps, touch } from 'drizzle-stamps/pg';
import { describe, expect, test } from 'vitest';
import { failure } from '../../support/database.js';
import { allRows, table, withRows } from '../../support/no-loss.js';
import { deployed } from '../../support/project.js';
import { deployedOn, mysqlUrl, TARGETS } from '../../support/targets.js';

test('adopting leaves a column as other libraries saw it', () => {
  const posts = pgTable('posts', { updatedAt: timestamp() });
  const before = Object.entries(posts.updatedAt);
  adoptStamps(posts);
  expect(Object.entries(posts.updatedAt)).toEqual(before);
});

describe('postgresql', async () => {
  const TABLES = `
    export const byKey = pgTable('by_key', { id: integer(), modified: timestamp('at') });
    export const byName = pgTable('by_name', { id: integer(), key: timestamp('modified') });
    export const texts = pgTable('texts', { id: integer(), updatedAt: text('at') });`;
  const { db, project } = await deployed(`${TABLES}
    adoptStamps({ byKey, byName }, { updatedAt: 'modified' });
    adoptStamps(texts, { storage: 'sql' });`);
  await db.query('insert into by_key values (1); insert into by_name values (1); insert into texts values (1)');

  test('a stamp of another name is found by its key or its name', async () => {
    expect([
      ...(await db.query('update by_key set id = 2 returning at is not null as stamped')),
      ...(await db.query('update by_name set id = 2 returning modified is not null as stamped')),
    ]).toEqual([{ stamped: true }, { stamped: true }]);
  });

  test("storage: 'sql' writes microseconds and +00", async () => {
    const [{ at, exact }] = await db.query('update texts set id = 2 returning at, at::timestamptz = now() as exact');
    expect([at, exact]).toEqual([expect.stringMatching(/^[\d-]{10} [\d:]{8}\.\d{6}\+00$/), true]);
  });

  test('touch refuses a table whose adoptStamps() was not imported, and says so', async () => {
    const { texts } = await project.schema(TABLES).tables();
    expect((await failure(touch(db, texts, sql`true`))).message).toContain('import the file that calls adoptStamps()');
  });
});

test('zoneless stamps keep their names and type, or take the later of a repeated hour, and new ones get the time of the migration', async () => {
  const schema = (kept, converted, added) => `
    export const kept = pgTable('kept', { ${kept} }), converted = pgTable('converted', { ${converted} });
    export const added = pgTable('added', { id: integer(), ${added} });`;
  const { db, applies, before } = await withRows(
    'postgresql',
    schema('createdAt: timestamp(), updatedAt: timestamp()', 'created_at: timestamp()', ''),
    {
      rows: [
        "insert into kept values ('2001-01-01 12:00', '2002-01-01 12:00')",
        "insert into converted values ('2024-10-27 02:30')",
        'insert into added values (1)',
      ],
    },
  );
  const [{ start }] = await db.query('select clock_timestamp()::text as start');
  const after = await applies(
    schema(
      "...auditColumns({ createdAt: 'createdAt', updatedAt: 'updatedAt', withTimezone: false })",
      "...auditColumns({ updatedAt: false, migrateFrom: 'Europe/Berlin' })",
      '...auditColumns()',
    ),
  );
  expect(after.kept).toEqual(before.kept);
  expect(await db.query("select from converted where created_at = '2024-10-27 01:30Z'")).toHaveLength(1);
  expect(
    await db.query(`select from added where created_at = updated_at and created_at between '${start}' and now()`),
  ).toHaveLength(1);
});

test.runIf(mysqlUrl)("withoutStamps cannot hold back MySQL's ON UPDATE", async () => {
  const { db } = await deployedOn(
    'mysql',
    `${table('updated_at: core.timestamp().defaultNow().onUpdateNow()')} adoptStamps(t);`,
  );
  await db.query("insert into t values (1, '2001-01-01')");
  await TARGETS.mysql.helpers.withoutStamps(db, (tx) => tx.execute(sql`update t set id = 2`));
  expect(await db.query("select id from t where updated_at > '2020-01-01'")).toEqual([{ id: 2 }]);
});

describe('sqlite', async () => {
  const schema = (seconds, milliseconds, text) => `
    const stamp = (name, column, clock) => anyTable(name, { id: integer(), updated_at: column.notNull().default(sql.raw(clock)) });
    export const plain = stamp('plain', ${seconds}, '(unixepoch())');
    export const hooked = stamp('hooked', ${milliseconds}.$onUpdate(() => new Date(5000)), '(unixepoch() * 1000)');
    export const texts = stamp('texts', ${text}, '(CURRENT_TIMESTAMP)');`;
  const { db, project } = await deployedOn(
    'sqlite',
    `${schema("integer({ mode: 'timestamp' })", "integer({ mode: 'timestamp_ms' })", 'text()')}
    adoptStamps({ plain, hooked, texts }, { storage: 'sql' });`,
  );

  test('RETURNING shows the stamp from before the trigger, unless the statement or a hook sets it', async () => {
    const { plain, hooked } = await project.tables();
    for (const name of ['plain', 'hooked']) await db.query(`insert into ${name} values (1, 0)`);
    const returned = (target, values) => db.update(target).set(values).returning().get().updated_at.getTime();
    expect(returned(plain, { id: 2 })).toBe(0);
    expect(db.select().from(plain).get().updated_at.getTime()).toBeGreaterThan(0);
    expect([returned(plain, { updated_at: new Date(3000) }), returned(hooked, { id: 2 })]).toEqual([3000, 5000]);
  });

  test('adopted columns with defaults become utcTimestamp() without a change to their tables', async () => {
    const ours = ["storage: 'seconds'", "storage: 'milliseconds'", 'precision: 0'].map(
      (option) => `utcTimestamp({ ${option} })`,
    );
    await db.query("insert into texts values (1, '2001-01-01 00:00:00')");
    const before = await allRows(db, 'sqlite');
    await project.schema(`${schema(...ours)} adoptStamps({ plain, hooked, texts }, { storage: 'sql' });`).generate();
    expect(project.lastMigration()).not.toMatch(/(CREATE|ALTER|DROP) TABLE/);
    await project.expectClean(db);
    expect(await allRows(db, 'sqlite')).toEqual(before);
  });
});
