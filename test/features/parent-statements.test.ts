import { sql } from 'drizzle-orm';
import { beforeEach, expect, test } from 'vitest';
import { connect, failure } from '../support/database.js';
import { deployed } from '../support/project.js';

const { db } = await deployed(`
  export const posts = pgTable('posts', { id: integer().primaryKey(), ...auditColumns({ version: true }) });
  export const comments = pgTable('comments', { id: integer().primaryKey(), post: integer().references(() => posts.id) });
  touchParent(comments, posts);`);
const version = async () => (await db.query('select version from posts where id = 1'))[0].version;

beforeEach(() =>
  db.query(`set local stamps.off = 'on'; truncate posts, comments;
    insert into posts (id) values (1), (2); insert into comments values (1, 1)`),
);

test('an upsert that inserts and updates stamps the parent twice', async () => {
  await db.query('insert into comments values (1, 1), (2, 1), (3, 1) on conflict (id) do update set post = 1');
  expect(await version()).toBe(3);
});

test('TRUNCATE stamps nothing', async () => {
  await db.query('truncate comments');
  expect(await version()).toBe(1);
});

test("writers of one parent's children wait until the first commits, and those of another parent do not", async () => {
  const add = (id, post) => db.query(`set local lock_timeout = 20; insert into comments values (${id}, ${post})`);
  await connect(db.url).transaction(async (tx) => {
    await tx.execute(sql`insert into comments values (2, 1)`);
    expect((await failure(add(3, 1))).code).toBe('55P03');
    await db.query('insert into comments values (4, 2)');
  });
  await db.query('insert into comments values (3, 1)');
  expect(await version()).toBe(3);
});
