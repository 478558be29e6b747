import { sql } from 'drizzle-orm';
import { beforeAll, describe, expect, test } from 'vitest';
import { connect, failure } from '../support/database.js';
import { withDatabase } from '../support/project.js';

const schema = (within, label) => `
  const table = (name, key, lock) => pgTable(name, { id: integer().unique(), key, n: scopedCounter({ within: ['key'], lock }) });
  export const plain = table('plain', text()), byGroup = table('by_group', text(), 'group');
  export const docs = table('docs', pg.jsonb()), mails = table('mails', pg.customType({ dataType: () => 'public.citext' })());
  export const mood = pg.pgEnum('mood', ['${label}']), moods = table('moods', mood());
  export const pairs = pgTable('pairs', { a: text(), b: text(), n: scopedCounter({ within: ${JSON.stringify(within)} }) });`;
const { db, project } = await withDatabase(schema(['a', 'b'], 'old'));
await db.query('create extension citext');
await project.generate();
project.write(project.migrations()[0], project.lastMigration().replaceAll('"public.citext"', 'citext'));
await project.migrate(db);

const numbers = async (insert) => (await db.query(`insert into ${insert} returning n`)).map(({ n }) => n);

test('TRUNCATE frees no number', async () => {
  await numbers("plain (key) values ('emptied'), ('emptied')");
  await db.query('truncate plain restart identity');
  expect(await numbers("plain (key) values ('emptied')")).toEqual([3]);
});

test('an upsert that ends as an update leaves a gap', async () => {
  const upsert = (id) =>
    numbers(`plain (id, key) values (${id}, 'upserted') on conflict (id) do update set id = ${id}`);
  expect([await upsert(1), await upsert(1), await upsert(2)].flat()).toEqual([1, 1, 3]);
});

test('a given number can be one that its group has already', async () => {
  expect(await numbers("plain (key, n) values ('given', default), ('given', 1)")).toEqual([1, 1]);
});

test("citext is one group in any case, and JSON's 1 and 1.0 are two", async () => {
  expect(await numbers("mails (key) values ('Ada'), ('ADA')")).toEqual([1, 2]);
  expect(await numbers("docs (key) values ('1'), ('1.0'), ('1')")).toEqual([1, 1, 2]);
});

test.each([
  ['plain', 'other'],
  ['by_group', 'held'],
])('while a number of %s is held, a writer of the %s group waits', async (table, key) => {
  await connect(db.url).transaction(async (tx) => {
    await tx.execute(sql.raw(`insert into ${table} (key) values ('held')`));
    const waiting = db.query(`set local lock_timeout = 20; insert into ${table} (key) values ('${key}')`);
    expect((await failure(waiting)).code).toBe('55P03');
  });
});

describe('after a migration', () => {
  beforeAll(async () => {
    await numbers("pairs (a, b, n) values ('x', 'x', 2), ('x', 'x', 9)");
    await numbers("moods (key) values ('old')");
    await db.query("delete from pairs where n = 9; alter type mood rename value 'old' to 'new'");
    await project.schema(schema(['b', 'a'], 'new')).generate();
    await project.migrate(db);
  });

  test('the same columns in another order are a new counter, which continues from the rows that are there', async () => {
    expect(await numbers("pairs (a, b) values ('x', 'x')")).toEqual([3]);
  });

  test("the rows of an enum's renamed label are counted again", async () => {
    expect(await numbers("moods (key) values ('new')")).toEqual([2]);
  });
});
