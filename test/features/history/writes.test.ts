// Every kind of write is recorded once, and in order.
import { eq } from 'drizzle-orm';
import { describe, expect, test } from 'vitest';
import { failure } from '../../support/database.js';
import { historyProject, recorded } from '../../support/history.js';
import { mark, softTable } from '../../support/soft-delete.js';
import { DIALECTS, projectOn } from '../../support/targets.js';

const insert = (...rows) => `insert into posts (id, title) values ${rows.map((row) => `(${row})`).join(', ')}`;

describe.each(DIALECTS)('%s', async (dialect) => {
  const isSqlite = dialect === 'sqlite' || dialect === 'turso';
  const app = await historyProject(
    dialect,
    recorded({
      columns: 'title: text(), slug: text().unique(), views: integer()',
      stamps: 'actor: true, version: true',
      options: "exclude: ['views']",
    }),
  );
  const { db, posts, history } = app;

  test('inserts, updates and deletes, with the last values', async () => {
    expect(
      await app.logOf(insert("1, 'a'", "2, 'b'"), "update posts set title = 'A' where id = 1", 'delete from posts'),
    ).toEqual(['insert 1 a', 'insert 2 b', 'update 1 A', expect.any(String), expect.any(String)]);
    expect((await app.log()).slice(-2).sort()).toEqual(['delete 1 A', 'delete 2 b']);
  });

  test('a version is the row as it is stored, with the stamps that the database gave it', async () => {
    const same = async () => {
      const [{ views: _, ...row }] = await db.select().from(posts).where(eq(posts.id, 3));
      expect((await app.versionsOf(db, history, { id: 3 })).at(-1).row).toEqual(row);
    };
    await app.run(insert("3, 'a'"));
    await same();
    await app.run("update posts set title = 'b', version = 70, created_at = '2001-01-01 00:00:00.000000' where id = 3");
    await same();
    await db.update(posts).set({ title: 'c' }).where(eq(posts.id, 3));
    await same();
    expect((await app.versionsOf(db, history, { id: 3 })).map(({ row }) => row.version)).toEqual([1, 2, 3]);
  });

  test('no version for an update of nothing, of excluded columns or of stamps', async () => {
    await app.run(insert("4, 'a'"));
    expect(await app.logOf('update posts set title = title', 'update posts set views = 9')).toEqual([]);
    await app.touch(db, posts, eq(posts.id, 4));
    expect(await app.versionsOf(db, history, { id: 4 })).toHaveLength(1);
  });

  test('a changed key is a delete and an insert', async () => {
    await app.run(insert("5, 'a'"));
    expect(await app.logOf("update posts set id = 6, title = 'b' where id = 5")).toEqual(['delete 5 a', 'insert 6 b']);
  });

  test('an upsert', async () => {
    const onConflict = dialect === 'mysql' ? 'on duplicate key update' : 'on conflict (id) do update set';
    await app.run(insert("7, 'a'"));
    const added = await app.logOf(`${insert("7, 'x'", "8, 'x'")} ${onConflict} title = 'b'`);
    expect(added.sort()).toEqual(['insert 8 x', 'update 7 b']);
  });

  test('a write that is rolled back, fails or is ignored leaves nothing', async () => {
    const before = await app.log();
    const thenFail = (tx) => [tx.insert(posts).values({ id: 9 }), tx.insert(posts).values({ id: 9 })];
    const inTurn = async (queries) => {
      for (const query of queries) await query;
    };
    await failure(() =>
      db.transaction((tx) => (dialect === 'sqlite' ? thenFail(tx).map((query) => query.run()) : inTurn(thenFail(tx)))),
    );
    await failure(db.query(insert("9, 'a'", "7, 'twin'")));
    const twin = insert("7, 'twin'");
    await app.run(
      { postgresql: `${twin} on conflict do nothing`, mysql: twin.replace('insert', 'insert ignore') }[dialect] ??
        twin.replace('insert', 'insert or ignore'),
    );
    expect(await app.log()).toEqual(before);
  });

  test.runIf(dialect !== 'postgresql')('neither does an update that is ignored', async () => {
    await app.run("insert into posts (id, title, slug) values (20, 'a', 'twenty'), (21, 'a', null)");
    const update = isSqlite ? 'update or ignore' : 'update ignore';
    const ignored = ["title = 'b', slug = 'twenty'", 'id = 20'].map(
      (set) => `${update} posts set ${set} where id = 21`,
    );
    expect(await app.logOf(...ignored)).toEqual([]);
  });

  test.runIf(dialect === 'mysql')('or a delete that is', async () => {
    const other = await historyProject(
      dialect,
      `${recorded()} export const c = anyTable('c', { a: integer().references(() => posts.id) });`,
    );
    await other.run(insert("1, 'a'"), 'insert into c values (1)');
    expect(await other.logOf('delete ignore from posts')).toEqual([]);
  });

  test.runIf(isSqlite)('REPLACE deletes a row that is in the way of a default', async () => {
    const other = await historyProject(
      dialect,
      recorded({ columns: "title: text().notNull().default('it\\'s').unique()" }),
    );
    await other.run('insert into posts (id) values (1)');
    expect(await other.logOf('replace into posts (id, title) values (2, null)')).toEqual([
      "delete 1 it's",
      "insert 2 it's",
    ]);
  });

  test('the actor, also of a delete, and with stamps off', async () => {
    const run = (query) => (dialect === 'sqlite' ? query.run() : query);
    await app.withActor(db, 'ann', (tx) => run(tx.insert(posts).values({ id: 10, title: 'a' })));
    await app.withoutStamps(db, (tx) => run(tx.update(posts).set({ title: 'b' }).where(eq(posts.id, 10))));
    await app.withActor(db, "o'brien", (tx) => run(tx.delete(posts).where(eq(posts.id, 10))));
    const versions = await app.versionsOf(db, history, { id: 10 });
    expect(versions.map(({ operation, by, row }) => [operation, by, row.updatedBy, row.version])).toEqual([
      ['insert', 'ann', 'ann', 1],
      ['update', null, 'ann', 1],
      ['delete', "o'brien", 'ann', 1],
    ]);
  });

  test.runIf(dialect !== 'postgresql').each(isSqlite ? [0, 1] : [0])(
    'REPLACE deletes the rows in its way (recursive_triggers %i)',
    async (recursive) => {
      if (isSqlite) await app.run(`pragma recursive_triggers = ${recursive}`);
      await app.run(
        'delete from posts',
        "insert into posts (id, title, slug) values (1, 'a', 'a'), (2, 'b', 'b'), (3, 'c', 'c')",
      );
      const replaced = await app.logOf("replace into posts (id, title, slug) values (1, 'x', 'b')");
      expect([replaced.slice(0, 2).sort(), replaced[2], replaced.length]).toEqual([
        ['delete 1 a', 'delete 2 b'],
        'insert 1 x',
        3,
      ]);
      if (!isSqlite) return;
      expect(await app.logOf("update or replace posts set slug = 'c' where id = 1")).toEqual([
        'delete 3 c',
        'update 1 x',
      ]);
      await app.run(insert("4, 'd'"), "insert or ignore into posts (id, slug) values (5, 'c')");
      expect((await app.logOf('update or replace posts set id = 4 where id = 1')).sort()).toEqual([
        'delete 1 x',
        'delete 4 d',
        'insert 4 x',
      ]);
    },
  );

  test.runIf(dialect !== 'mysql')("a row's time does not go back with the clock", async () => {
    await app.run(
      insert("11, 'a'"),
      "update posts_history set history_at = '2100-01-01 00:00:00.000000' where id = 11",
    );
    await app.run(
      "update posts set title = 'B' where id >= 7",
      "update posts set title = 'c' where id = 11",
      'delete from posts where id = 11',
    );
    const times = (await app.versionsOf(db, history, { id: 11 })).map(({ at }) => at.toString());
    expect(times).toEqual(Array(4).fill(times[0]));
  });

  test('after all that, check finds history whole', async () => {
    expect(await app.project.drift()).toEqual([]);
  });

  test.each([
    ['no stamps', recorded({ stamps: null })],
    [
      'adopted stamps',
      `${recorded({ stamps: null, columns: "title: text(), updatedAt: integer('updated_at')" })} adoptStamps({ posts, history }, { storage: 'seconds' });`,
    ],
  ])('a table with %s, and a change of case alone', async (_, schema) => {
    const other = await historyProject(dialect, schema, { options: { requireAudit: { except: ['posts'] } } });
    expect(
      await other.logOf(
        insert("1, 'a'"),
        "update posts set title = 'A'",
        "update posts set title = 'A'",
        'delete from posts',
      ),
    ).toEqual(['insert 1 a', 'update 1 A', 'delete 1 A']);
    const stamps = (await other.versionsOf(other.db, other.history, { id: 1 })).map(({ row }) => row.updatedAt > 1.7e9);
    expect(stamps).toEqual(schema.includes('adopt') ? [false, true, true] : [false, false, false]);
    expect(await other.project.check('--db')).toEqual([]);
  });

  test('a key cannot be NULL', async () => {
    const other = await historyProject(dialect, recorded().replace('id: integer()', 'id: text()'));
    expect((await failure(other.run(insert("null, 'a'")))).message).toMatch(/null/i);
  });

  const family = `${softTable('a')} ${softTable('b', { a: 'a' })}
    export const c = anyTable('c', { id: integer().primaryKey(), a: integer().references(() => a.id, { onDelete: 'set null', onUpdate: 'cascade' }) });
    export const ha = stamps.historyOf(a), hb = stamps.historyOf(b), hc = stamps.historyOf(c);`;

  test.runIf(dialect !== 'mysql')("soft deletes, their cascades, and foreign keys' actions", async () => {
    const { run, log, db, hb, b, versionsOf } = await historyProject(dialect, family);
    await run(
      'insert into a (id) values (1), (2)',
      'insert into b (id, a) values (1, 1)',
      'insert into c values (1, 2)',
    );
    await run(mark('a', 'id = 1'), mark('a', 'id = 1'));
    expect((await versionsOf(db, hb, { id: 1 })).at(-1).row).toEqual((await db.select().from(b))[0]);
    await run(mark('a', 'id = 1', false), 'update a set id = 3 where id = 2', 'delete from a');
    const deleted =
      "case when deleted_at is null then 'live' when deleted_at > '2020-01-01' then 'deleted' end as state";
    const lived = ['insert 1 live', 'update 1 deleted', 'update 1 live', 'delete 1 live'];
    expect((await log(`id, ${deleted}`, 'a_history')).filter((line) => line.includes('1'))).toEqual(lived);
    expect(await log(`id, ${deleted}`, 'b_history')).toEqual(lived);
    expect(await log('a', 'c_history')).toEqual(['insert 2', 'update 3', 'update null']);
  });

  test.runIf(dialect === 'mysql')(
    'a key whose action fires no trigger is refused, and one made by hand is reported',
    async () => {
      const { project } = await projectOn(dialect, family);
      expect(await project.kit('generate')).toMatchObject({
        status: 1,
        output: expect.stringContaining('b: a follows a. MySQL fires no trigger'),
      });
      const other = await historyProject(dialect, `${recorded()} ${softTable('a')}`);
      await other.run(
        'alter table posts add constraint by_hand foreign key (views) references a (id) on delete set null',
      );
      expect(await other.project.drift()).toMatchObject([{ kind: 'unfit', name: 'by_hand' }]);
    },
  );

  test.runIf(dialect === 'mysql')('a soft delete', async () => {
    const other = await historyProject(dialect, recorded({ stamps: 'softDelete: true' }));
    await other.run(insert("1, 'a'"), mark('posts', 'true'), mark('posts', 'true'), mark('posts', 'true', false));
    expect(await other.log("deleted_at > '2020-01-01'")).toEqual(['insert null', 'update 1', 'update null']);
  });

  // On SQLite the newest trigger fires first, and on PostgreSQL all row triggers before ours.
  const onPosts = (name, event, when, statement) =>
    dialect === 'postgresql'
      ? [
          `create function ${name}() returns trigger language plpgsql as $$ begin ${statement}; return null; end $$`,
          `create trigger ${name} after ${event} on posts for each row when (${when}) execute function ${name}()`,
        ]
      : [`create trigger ${name} after ${event} on posts when ${when} begin ${statement}; end`];

  test.runIf(dialect !== 'mysql').each(dialect === 'postgresql' ? ['', "forEach: 'row'"] : [''])(
    'triggers that write the same row again (%s)',
    async (options) => {
      const other = await historyProject(dialect, recorded({ options }));
      const retitle = (title) => `update posts set title = '${title}' where id = new.id`;
      await other.run(
        ...onPosts('one', 'insert', "new.title = 'a'", retitle('b')),
        ...onPosts('two', 'update', "new.title = 'b' and old.title <> 'b'", retitle('c')),
        ...onPosts('three', 'update', "new.title = 'c' and old.title <> 'c'", retitle('d')),
        ...onPosts('four', 'update', "new.title = 'gone'", 'delete from posts where id = new.id'),
        ...onPosts('five', 'delete', "old.title = 'stays'", "insert into posts (id, title) values (old.id, 'back')"),
      );
      expect(await other.logOf(insert("1, 'a'"))).toEqual(['insert 1 a', 'update 1 b', 'update 1 c', 'update 1 d']);
      expect(await other.logOf("update posts set title = 'c'")).toEqual(['update 1 c', 'update 1 d']);
      expect(await other.logOf("update posts set title = 'gone'")).toEqual(['update 1 gone', 'delete 1 gone']);
      expect(await other.logOf(insert("2, 'stays'"), 'delete from posts')).toEqual([
        'insert 2 stays',
        'delete 2 stays',
        'insert 2 back',
      ]);
      expect(await other.project.drift()).toEqual([]);
    },
  );
});
