// Where a cascade, protect and purge end, and what each database makes of that.

import { join } from 'node:path';
import { aliasedTable, eq, sql } from 'drizzle-orm';
import { drizzle as onLibsql } from 'drizzle-orm/libsql';
import { migrate as migrateLibsql } from 'drizzle-orm/libsql/migrator';
import { Temporal } from 'drizzle-stamps';
import { beforeEach, describe, expect, test } from 'vitest';
import { connect, createRole, failure } from '../../support/database.js';
import { allRows, withRows } from '../../support/no-loss.js';
import { Project } from '../../support/project.js';
import { mark, softProject, softTable } from '../../support/soft-delete.js';
import { DIALECTS, projectOn } from '../../support/targets.js';

const OLD = "'2001-01-01 00:00:00.000000'";
const PROTECT = { options: 'softDelete: { protect: true }' };
const RENAMED = `softDelete: true, actor: true, deletedAt: { key: 'gone', name: 'gone_at' }, deletedBy: 'gone_by'`;
const numbers = (count) => Array.from({ length: count }, (_, index) => index + 1);

describe.each(DIALECTS.filter((dialect) => dialect !== 'turso'))('%s', async (dialect) => {
  const [isPostgres, isMysql, isSqlite] = ['postgresql', 'mysql', 'sqlite'].map((name) => name === dialect);
  const own = (columns) => ({ options: null, columns });
  const actor = "actor: { type: 'integer', references: () => users.id, onDelete: 'cascade' }";
  const app = await softProject(
    dialect,
    `${softTable('users')}
    ${softTable('edits', {}, { options: `softDelete: true, ${actor}`, columns: "reader: integer().references(() => users.id, { onDelete: 'set null' })," })}
    ${softTable('posts', {}, { options: 'softDelete: true, actor: true, version: true' })}
    ${softTable('topics', {}, { options: 'version: true' })}
    ${softTable('comments', { post: 'posts', topic: 'topics' }, { options: 'softDelete: true, actor: true' })}
    touchParent(comments, posts);
    touchParent(comments, topics);
    ${softTable('likes', { post: 'posts' }, { options: null })}
    ${softTable('shelves', {}, { options: `${RENAMED}, deletedWithParent: false` })}
    ${softTable('books', { shelf: 'shelves' }, { options: `${RENAMED}, deletedWithParent: 'taken'` })}
    ${softTable('nodes', { up: 'nodes', side: 'nodes' }, { options: `softDelete: { cascade: ${!isMysql} }` })}
    ${softTable('bins', {}, own("deletedAt: utcTimestamp('removed'),"))}
    ${softTable('scraps', { bin: 'bins' }, own('deleted_at: utcTimestamp(),'))}
    adoptStamps({ bins, scraps, likes }, { softDelete: { cascade: false }, assigned: 'overwrite' });
    ${softTable('banks', {}, isMysql ? PROTECT : {})}
    ${softTable('vaults', { bank: 'banks' }, PROTECT)}`,
  );
  const { db, posts, softDelete, undelete, purge } = app;
  const write = (query) => (isSqlite ? query.run() : query);
  beforeEach(async () => {
    for (const table of ['posts', 'nodes']) await app.run(`delete from ${table}`);
    await app.run('insert into posts (id) values (1), (2)', 'insert into comments (id, post) values (1, 1), (2, 1)');
  });

  test('the columns can be renamed, and a table without a parent needs no flag', async () => {
    await app.run('insert into shelves (id) values (1)', 'insert into books (id, shelf) values (1, 1)');
    await app.withActor(db, 'ada', (tx) => softDelete(tx, app.shelves, sql`true`));
    expect(await db.query('select gone_by from books where taken and gone_at is not null')).toEqual([
      { gone_by: 'ada' },
    ]);
    expect(app.shelves).not.toHaveProperty('deletedWithParent');
    await undelete(db, app.shelves, sql`true`);
    expect(await db.select().from(app.live(app.books))).toMatchObject([{ gone: null, deletedWithParent: null }]);
  });

  test.skipIf(isSqlite)('softDelete and undelete do nothing until they are awaited', async () => {
    for (const [helper, before, after] of [
      [softDelete, [], [1, 2]],
      [undelete, [1, 2], []],
    ]) {
      const pending = helper(db, posts, sql`true`);
      await new Promise(setImmediate);
      expect(await app.ids('posts', 'deleted_at is not null')).toEqual(before);
      await pending;
      expect(await app.ids('posts', 'deleted_at is not null')).toEqual(after);
    }
  });

  test('a row goes with its creator, but not with its last writer, nor along a key without a cascade', async () => {
    await app.run(
      'insert into users (id) values (1)',
      'insert into edits (id, created_by, updated_by, deleted_by, reader) values (1, 1, null, null, null), (2, null, 1, null, null), (3, null, null, 1, null), (4, null, null, null, 1)',
      mark('users', 'true'),
    );
    expect(await app.ids('edits', 'deleted_at is null')).toEqual([2, 3, 4]);
  });

  test('an insert keeps the time, the actor and the flag that it brings', async () => {
    await app.run(
      mark('posts', 'id = 2'),
      `insert into comments (id, post, deleted_at, deleted_by, deleted_with_parent) values (9, 2, ${OLD}, 'eve', true)`,
    );
    expect(await app.ids('comments', `deleted_at = ${OLD} and deleted_by = 'eve' and deleted_with_parent`)).toEqual([
      9,
    ]);
  });

  test('inside withoutStamps a given actor is kept', async () => {
    const values = { deletedAt: Temporal.Instant.from('2001-01-01T00:00Z'), deletedBy: 'eve' };
    await app.withoutStamps(db, (tx) => write(tx.update(posts).set(values).where(eq(posts.id, 1))));
    expect([await app.ids('posts', "deleted_by = 'eve'"), await app.ids('comments', 'deleted_by is null')]).toEqual([
      [1],
      [1, 2],
    ]);
  });

  test('a cascade stamps parents through touchParent, but not on MySQL', async () => {
    await app.run('insert into topics (id) values (1)', 'update comments set topic = 1 where id = 1');
    const version = async (table) => (await db.query(`select version from ${table} where id = 1`))[0].version;
    const [topic, post] = [await version('topics'), await version('posts')];
    await softDelete(db, posts, eq(posts.id, 1));
    expect([(await version('topics')) > topic, (await version('posts')) > post + 1]).toEqual([!isMysql, !isMysql]);
  });

  test("adoption finds either name, can leave out the cascade, and can overwrite a writer's time", async () => {
    await app.run('insert into bins (id) values (1)', 'insert into scraps (id, bin) values (1, 1), (2, 1)');
    await app.run(`update bins set removed = ${OLD}`, `update scraps set deleted_at = ${OLD} where id = 2`);
    expect([
      await app.ids('bins', "removed > '2020-01-01'"),
      await app.ids('scraps', "deleted_at > '2020-01-01'"),
      await app.ids('scraps', 'deleted_at is null'),
    ]).toEqual([[1], [2], [1]]);
  });

  test('protect holds inside withoutStamps and against a foreign key, but not against all that fires no trigger', async () => {
    await app.run('insert into banks (id) values (1)', 'insert into vaults (id, bank) values (1, 1)');
    for (const attempt of [
      () => app.withoutStamps(db, (tx) => write(tx.delete(app.vaults))),
      () => db.query('delete from banks'),
    ])
      expect((await failure(attempt)).message).toContain('protected from DELETE');
    if (isPostgres) return;
    const unseen = isMysql ? 'truncate vaults' : 'replace into vaults (id) values (1)';
    if (isSqlite) {
      await app.run('pragma recursive_triggers = on');
      expect((await failure(app.run(unseen))).message).toContain('protected from DELETE');
      await app.run('pragma recursive_triggers = off');
    }
    await app.run(unseen);
    expect(await app.ids('vaults', 'bank = 1')).toEqual([]);
  });

  test.each([
    [{ batchSize: 2 }, 3],
    [{}, 1001],
  ])('a purge with %j that stops at row %i keeps its earlier batches', async (options, last) => {
    await app.run(
      'delete from posts',
      `insert into posts (id, deleted_at) values ${numbers(last).map((id) => `(${id}, ${OLD})`)}`,
      `insert into likes values (1, ${last})`,
    );
    await failure(() => purge(db, posts, { where: sql`true`, ...options }));
    expect(await app.ids('posts')).toEqual([last]);
  });

  test('an alias is refused where Drizzle cannot write through one', async () => {
    const other = aliasedTable(posts, 'other');
    const calls = [() => purge(db, other, { where: sql`true` })];
    if (isPostgres) expect(await softDelete(db, other, eq(other.id, 2))).toBe(1);
    else calls.push(...[softDelete, undelete].map((helper) => () => helper(db, other, sql`true`)));
    for (const call of calls) expect((await failure(call)).message).toContain('other is an alias. Pass posts itself');
  });

  test('check --db reports the cascading keys that only the database has, where a purge can come', async () => {
    const key = (column, parent, action = 'cascade') =>
      `foreign key (${column}) references ${parent} (id) on delete ${action}`;
    expect(await app.project.drift()).toEqual([]);
    await app.run(
      `create table by_hand (post integer, liked integer, topic integer, other integer,
        ${key('post', 'posts')}, ${key('liked', 'likes')}, ${key('topic', 'topics')}, ${key('other', 'posts', 'set null')})`,
    );
    const found = (await app.project.drift()).map(({ kind, table, name }) => `${kind} ${table} ${name}`);
    await app.run('drop table by_hand');
    expect(found.sort()).toEqual(['unfit by_hand liked', 'unfit by_hand post']);
  });

  test.skipIf(isMysql)(
    "rows that are each other's parents hold each other deleted on PostgreSQL, until one is undeleted",
    async () => {
      await app.run(
        'insert into nodes (id, up, side) values (1, null, null), (2, 1, 3), (3, 1, 2)',
        mark('nodes', 'id = 1'),
        mark('nodes', 'id = 1', false),
      );
      expect(await app.ids('nodes', 'deleted_at is null')).toEqual(isPostgres ? [1] : [1, 2, 3]);
      await app.run(mark('nodes', 'id = 2', false));
      expect(await app.ids('nodes', 'deleted_at is null')).toEqual([1, 2, 3]);
    },
  );

  describe.runIf(isSqlite)('row by row', () => {
    test('a row that one statement deletes after its ancestor counts as taken', async () => {
      await app.run('insert into nodes (id, up) values (1, null), (2, 1)', mark('nodes', 'true'));
      expect(await app.ids('nodes', 'deleted_with_parent')).toEqual([2]);
    });

    test('a row that one statement undeletes before its ancestor is refused', async () => {
      await app.run('insert into nodes (id, up) values (2, null), (1, 2)', mark('nodes', 'id = 2'));
      expect((await failure(app.run(mark('nodes', 'true', false)))).message).toContain('cannot be live');
    });
  });

  describe.runIf(isMysql)('limits', () => {
    test('a statement may not read a table that it cascades to', async () => {
      const reading = 'id in (select post from comments)';
      expect((await failure(app.run(mark('posts', reading)))).errno).toBe(1442);
      await app.run(mark('posts', 'id = 1'));
      expect((await failure(app.run(mark('posts', reading, false)))).errno).toBe(1442);
    });

    test("a writer's deleted_with_parent is believed", async () => {
      await app.run('update comments set deleted_at = now(), deleted_with_parent = true where id = 1');
      expect(await app.ids('comments', 'deleted_with_parent')).toEqual([1]);
    });

    test('purge stops at a row with children in its own table, until those are purged', async () => {
      await app.run('insert into nodes (id, up) values (1, null), (2, 1)', mark('nodes', 'true'));
      const only = (id) => purge(db, app.nodes, { where: eq(app.nodes.id, id) });
      expect((await failure(only(1))).message).toContain('Delete the rows below first');
      expect([await only(2), await only(1)]).toEqual([1, 1]);
    });

    test('a circle of tables is refused', async () => {
      const project = new Project(softTable('a', { b: 'b' }) + softTable('b', { a: 'a' }), { dialect });
      expect((await failure(project.drift())).message).toMatch(/circle through b.*MySQL/);
    });
  });

  describe.runIf(isPostgres)('queries, roles and locks', () => {
    test('groupBy over live() must list every selected column', async () => {
      const grouped = (from, ...columns) =>
        db
          .select({ id: posts.id, version: posts.version })
          .from(from)
          .groupBy(...columns);
      expect(await grouped(posts, posts.id)).toHaveLength(2);
      expect((await failure(grouped(app.live(posts), posts.id))).code).toBe('42803');
      expect(await grouped(app.live(posts), posts.id, posts.version)).toHaveLength(2);
    });

    test("a child's own trigger runs as the owner in a cascade", async () => {
      const { role, url } = await createRole(db);
      await app.run(`grant select, update on posts to ${role}; create table public.seen (name text);
        create function see() returns trigger language plpgsql as 'begin insert into public.seen values (current_user); return null; end';
        create trigger see after update on comments for each row execute function see()`);
      await connect(url).query(mark('posts', 'id = 1'));
      await app.run('drop function see cascade');
      expect(await db.query('select distinct name from seen')).toEqual(await db.query('select current_user as name'));
    });

    test('a delete deadlocks with a transaction that adds a child and then updates the parent', async () => {
      const [adding, deleting] = [connect(db.url), connect(db.url)];
      for (const session of [adding, deleting]) await session.query("set deadlock_timeout = '20ms'");
      await app.run('insert into nodes (id) values (1)');
      await adding.query('begin; insert into nodes (id, up) values (2, 1)');
      const waiting = deleting.query(mark('nodes', 'id = 1')).catch(({ code }) => code);
      await expect
        .poll(() =>
          db.query("select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'"),
        )
        .toHaveLength(1);
      const updated = await adding.query('update nodes set side = null where id = 1').catch(({ code }) => code);
      await adding.query('rollback');
      expect([updated, await waiting]).toContain('40P01');
    });
  });
});

test.each([
  ['cascade: false', ['softDelete: true', 'softDelete: { cascade: false }']],
  ['another onDelete', ["'cascade'", "'restrict'"]],
])('rows that a cascade took stay marked under %s, and come back once that is undone', async (_, edit) => {
  const comments = softTable('comments', { post: 'posts' });
  const schema = (cascades) => softTable('posts') + (cascades ? comments : comments.replace(...edit));
  const { db, applies } = await withRows('postgresql', schema(true), {
    rows: ['insert into posts (id) values (1)', 'insert into comments (id, post) values (1, 1)', mark('posts', 'true')],
  });
  await applies(schema(false));
  await db.query('update comments set id = 2');
  expect(await db.query('select deleted_with_parent from comments')).toEqual([{ deleted_with_parent: true }]);
  await applies(schema(true));
  await db.query(mark('posts', 'true', false));
  expect(await db.query('select deleted_at from comments')).toEqual([{ deleted_at: null }]);
});

test("protect refuses a row's move to another partition", async () => {
  const { db, project } = await projectOn('postgresql', softTable('t', {}, PROTECT));
  await project.generate();
  const partitions = `) partition by list (id); create table one partition of t for values in (1); create table rest partition of t default;`;
  project.write(
    project.migrations()[0],
    project.lastMigration().replace(/(CREATE TABLE "t" \(.*?\n)\);/s, `$1${partitions}`),
  );
  await project.migrate(db);
  await db.query('insert into t (id) values (2); update t set id = 3');
  expect((await failure(db.query('update t set id = 1'))).message).toContain('protected from DELETE');
});

test.each(DIALECTS.filter((dialect) => dialect !== 'mysql'))(
  '%s: where() narrows a uniqueLive index',
  async (dialect) => {
    const extra = "stamps.uniqueLive('one_main').on(t.owner).where(sql`main = 1 or main = 2`)";
    const app = await softProject(
      dialect,
      softTable('mails', {}, { columns: 'owner: integer(), main: integer(),', extra }),
    );
    const add = (id, main) => `insert into mails (id, owner, main) values (${id}, 7, ${main})`;
    await app.run(add(1, 2), add(2, 0), add(3, 0), mark('mails', 'id < 3'), add(4, 1), mark('mails', 'id = 2', false));
    await failure(app.run(add(5, 1)));
    expect((await failure(app.run(mark('mails', 'id = 1', false)))).message).toContain('one_main');
    await app.run(mark('mails', 'id = 4'), mark('mails', 'id = 1', false));
    expect([await app.deleted(), await app.project.drift()]).toEqual(['mails 4', []]);
  },
);

test('SQLite: a rebuild that would cascade into a protected table stops, and keeps every row through libSQL', async () => {
  const schema = (title) =>
    softTable('banks', {}, { columns: `title: ${title},` }) +
    softTable('rooms', { bank: 'banks' }) +
    softTable('vaults', { room: 'rooms' }, PROTECT);
  const rows = ['banks (id) values (1)', 'rooms (id, bank) values (1, 1)', 'vaults (id, room) values (1, 1)'].map(
    (row) => `insert into ${row}`,
  );
  const app = await withRows('sqlite', schema('text()'), { rows });
  await app.migrationStops(schema("text().default('x')"), /vaults, which is protected.*@libsql\/client/);
  const other = onLibsql(`file:${app.db.url}`);
  await migrateLibsql(other, { migrationsFolder: join(app.project.dir, 'drizzle') });
  other.$client.close();
  expect([await allRows(app.db, 'sqlite'), await app.project.drift()]).toEqual([app.before, []]);
});
