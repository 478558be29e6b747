import { spawnSync } from 'node:child_process';
import { withReplicas } from 'drizzle-orm/pg-core';
import { drizzle as onProxy } from 'drizzle-orm/pg-proxy';
import * as mysql from 'drizzle-stamps/mysql';
import pg from 'pg';
import { describe, expect, test } from 'vitest';
import { afterFile, connect, createRole, failure } from '../../support/database.js';
import { Reader } from '../../support/feed.js';
import { historyProject, moment, recorded } from '../../support/history.js';
import { TARGETS } from '../../support/targets.js';

const insert = (...ids) => `insert into posts (id) values ${ids.map((id) => `(${id})`).join(', ')}`;
const expectResync = async (call, message = /./) =>
  expect(await failure(call)).toMatchObject({ code: 'RESYNC_REQUIRED', message: expect.stringMatching(message) });

function shell(script, env, skip) {
  const { status, stderr } = spawnSync('bash', ['-eo', 'pipefail', '-c', script], {
    env: { ...process.env, ...env },
    encoding: 'utf8',
  });
  if (status === 127 && !process.env.CI) skip("needs the database's shell");
  expect(status, stderr).toBe(0);
}

describe.each(['postgresql', 'sqlite', 'turso'])('%s', (dialect) => {
  async function start(limit, schema) {
    const app = await historyProject(dialect, schema);
    return { ...app, reader: new Reader(app, app.db, limit) };
  }

  test('each change comes once, in pages, and a saved cursor gives the same again', async () => {
    const { db, run, reader, posts, history, changesSince, versionsOf } = await start(2);
    expect(await reader.drain()).toEqual([]);
    const saved = reader.cursor;
    await run(insert(1, 2, 3, 4, 5), "update posts set title = 'a' where id = 2", 'delete from posts where id = 3');
    const all = [1, 2, 3, 4, 5].map((id) => `insert ${id}`).concat('update 2', 'delete 3');
    expect([await reader.drain(), await reader.drain()]).toEqual([all, []]);
    expect(reader.rows).toEqual(await db.select().from(posts).orderBy(posts.id));
    const { changes: _, ...first } = (await versionsOf(db, history, { id: 1 }))[0];
    expect(await changesSince(db, history, saved, { limit: 1 })).toEqual({
      changes: [first],
      cursor: expect.any(String),
      more: true,
    });
    expect(await Object.assign(new Reader(reader, db), { cursor: saved }).drain()).toEqual(all);
  });

  test('a prune or an erase ends only the cursors that it overtakes', async () => {
    const app = await start(2);
    const { db, run, reader, history, posts } = app;
    const [late, paging] = [new Reader(app, db), new Reader(app, db, 1)];
    await run(insert(1, 2, 3));
    await late.drain();
    await run('delete from posts where id = 2', "update posts set title = 'a' where id = 3");
    await Promise.all([reader.drain(), paging.page()]);
    await app.pruneHistory(db, history, { before: await moment() });
    await run(insert(4));
    await expectResync(late.page(), /pruned or erased/);
    await expectResync(paging.page(), /pruned or erased/);
    expect(await reader.drain()).toEqual(['insert 4']);

    const fresh = new Reader(app, db, 1);
    await fresh.drain();
    expect(fresh.rows).toEqual(await db.select().from(posts).orderBy(posts.id));

    await run('delete from posts where id = 4');
    await fresh.drain();
    await app.eraseHistory(db, history, { id: 4 });
    expect(await fresh.drain()).toEqual([]);
    await expectResync(reader.page());
    await run(insert(5), dialect === 'postgresql' ? 'truncate posts_history' : 'delete from posts_history');
    await expectResync(fresh.page());
  });

  test("the manual's way to forget a value leaves copies right, and a change names what was erased", async () => {
    const { db, run, reader, history, posts, eraseHistory } = await start(10);
    await run("insert into posts (id, title) values (1, 'secret')");
    await eraseHistory(db, history, { id: 1 }, { columns: ['title'] });
    await run("update posts set title = 'nobody'");
    expect((await reader.page()).changes.map(({ row, erased }) => [row.title, erased])).toEqual([
      [null, ['title']],
      ['nobody', undefined],
    ]);
    expect(reader.rows).toEqual(await db.select().from(posts));
  });

  test('a reader on an older schema waits, and then gets the new column', async () => {
    const { db, run, reader, project } = await start(1);
    await run(insert(1, 2));
    await reader.drain();
    await project.schema(recorded({ columns: 'title: text(), views: integer(), n: integer().default(5)' })).generate();
    await project.migrate(db);
    expect((await failure(reader.page())).message).toContain('a column that this schema lacks');
    const now = await project.tables();
    const restarted = TARGETS[dialect].drizzle({ client: db.$client });
    await Object.assign(reader, { history: now.history }).drain(restarted);
    expect(reader.rows).toEqual(await restarted.select().from(now.posts).orderBy(now.posts.id));
  });

  test("columns with the names of the feed's own values", async () => {
    const names = [
      'first_id',
      'last_id',
      'low',
      'high',
      'removals',
      'history',
      'began_at',
      'removed_id',
      'oid',
      'answer_0',
    ];
    const { db, run, reader, posts } = await start(
      2,
      recorded({ columns: names.map((name) => `${name}: text()`).join() }),
    );
    for (const ids of [[1, 2, 3], [4]]) {
      await run(insert(...ids));
      await reader.drain();
    }
    expect(reader.rows).toEqual(await db.select().from(posts).orderBy(posts.id));
  });

  test('a cursor of another table or database, and anything that is no cursor', async () => {
    const schema = `${recorded()} export const t = anyTable('t', { id: integer().primaryKey() }), other = stamps.historyOf(t);`;
    const { db, run, reader, history, other, changesSince } = await start(10, schema);
    const elsewhere = await start(10, schema);
    for (const each of [run, elsewhere.run]) await each(insert(1), 'insert into t values (1)');
    await reader.drain();
    const { cursor } = reader;
    await expectResync(() => changesSince(db, other, cursor), /another table or database/);
    await expectResync(() => changesSince(elsewhere.db, history, cursor), /another table or database/);
    for (const table of ['posts', 't']) await run(`insert into ${table} (id) values (2), (3)`);
    const midway = (await changesSince(db, history, cursor, { limit: 1 })).cursor;
    await expectResync(() => changesSince(db, other, midway), /another table or database/);

    const edited = [...cursor].map(
      (digit, index) => cursor.slice(0, index) + (digit === '1' ? '2' : '1') + cursor.slice(index + 1),
    );
    const silent = new Proxy(db, { get: (target, key) => (key === 'select' ? expect.unreachable : target[key]) });
    for (const garbage of [
      '',
      "'; drop table posts; --",
      cursor.slice(0, -3),
      `${cursor} `,
      cursor.repeat(1e5),
      7,
      {},
      ...edited,
    ])
      await expectResync(() => changesSince(silent, history, garbage), /damaged/);
    expect(await failure(() => changesSince(db, history, cursor, { limit: 0 }))).toMatchObject({
      code: 'INVALID_OPTION',
    });
  });

  test.skipIf(dialect === 'turso')('a dump and restore', async ({ skip }) => {
    const app = await start(2);
    const copy = await TARGETS[dialect].createDatabase();
    await app.run(insert(1, 2, 3));
    // As if it came from a server that has seen more transactions.
    if (dialect === 'postgresql')
      await app.run('update posts_history set history_transaction = history_transaction + 5 * (id - 1) ^ 20');
    const script =
      dialect === 'sqlite'
        ? 'sqlite3 "$FROM" .dump | sqlite3 -bail "$TO"'
        : 'pg_dump "$FROM" | psql -v ON_ERROR_STOP=1 "$TO"';
    shell(script, { FROM: app.db.url, TO: copy.url }, skip);
    await app.run(insert(4));
    await app.reader.drain();
    await expectResync(app.reader.page(copy), /restore/);
    await copy.query(insert(5, 6));
    await expectResync(app.reader.page(copy), /restore/);

    const fresh = new Reader(app, copy, 2);
    expect(await fresh.drain()).toEqual([1, 2, 3, 5, 6].map((id) => `insert ${id}`));
    for (let id = 10; id < 20; id++) {
      await copy.query(insert(id));
      expect(await fresh.drain()).toEqual([`insert ${id}`]);
    }
  });
});

describe('PostgreSQL', async () => {
  const app = await historyProject('postgresql');
  const { db, run, history } = app;
  async function caughtUp(on = db, limit = 2) {
    const reader = new Reader(app, on, limit);
    await reader.drain();
    return reader;
  }

  test('an open transaction delays only its own changes, which come in write order', async () => {
    const [reader, slow, older] = [await caughtUp(), connect(db.url), connect(db.url)];
    await older.query('begin; select pg_current_xact_id()');
    await slow.query(`begin; ${insert(1)}; savepoint inner_part; ${insert(2)}`);
    await run(insert(3));
    expect(await reader.drain()).toEqual(['insert 3']);
    await run(insert(4, 5, 6));
    await reader.page();
    await slow.query('commit');
    await older.query("update posts set title = 'late' where id in (1, 6); commit");
    expect(await reader.drain()).toEqual(['insert 6', 'insert 1', 'insert 2', 'update 1', 'update 6']);
  });

  test('an erase beside an open transaction ends no cursor, unless it takes what that wrote', async () => {
    const [reader, slow] = [await caughtUp(), connect(db.url)];
    await slow.query(`begin; ${insert(10)}`);
    await run(insert(11), 'delete from posts where id = 11');
    await reader.drain();
    await app.eraseHistory(db, history, { id: 11 });
    expect(await reader.drain()).toEqual([]);
    await slow.query('commit');
    await app.eraseHistory(db, history, { id: 10 });
    await expectResync(reader.page());
  });

  test.each(['posts, posts_history', 'posts_history, posts'])('truncate %s', async (tables) => {
    const other = await historyProject('postgresql');
    const reader = new Reader(other, other.db);
    await other.run(insert(1));
    await reader.drain();
    await other.run(`truncate ${tables} restart identity`, insert(2));
    await expectResync(reader.page());
  });

  test("a reader's own writes come when they are committed", async () => {
    const [reader, other] = [await caughtUp(), connect(db.url)];
    await db.transaction(async (tx) => {
      await tx.execute(insert(20));
      await other.query(insert(21));
      expect(await reader.drain(tx)).toEqual(['insert 21']);
      await tx.execute(insert(22));
    });
    expect(await reader.drain()).toEqual(['insert 20', 'insert 22']);
  });

  test('it needs only SELECT, no transactions, and no replica of withReplicas()', async () => {
    const { role, url } = await createRole(db);
    await run(`grant select on posts_history to ${role}`, `alter role ${role} set default_transaction_read_only = on`);
    const pool = new pg.Pool({ connectionString: url, types: { getTypeParser: () => String } });
    afterFile(() => pool.end());
    const proxy = onProxy((text, values) => pool.query({ text, values, rowMode: 'array' }));
    const readers = [await caughtUp(proxy), await caughtUp(withReplicas(db, [onProxy(expect.unreachable)]))];
    await run(insert(30));
    for (const reader of readers) expect(await reader.drain()).toEqual(['insert 30']);
  });
});

test('MySQL has no feed', () => {
  expect(mysql).not.toHaveProperty('changesSince');
});
