import { eq, sql } from 'drizzle-orm';
import { int, mysqlTable } from 'drizzle-orm/mysql-core';
import { Temporal } from 'drizzle-stamps';
import { installTriggers } from 'drizzle-stamps/kit';
import { auditColumns, described, touchParent, trigger, withActor, withoutStamps } from 'drizzle-stamps/mysql';
import { describe, expect, test } from 'vitest';
import { afterFile, failure, uniqueName } from '../support/database.js';
import { succeed } from '../support/project.js';
import { expectSame } from '../support/same.js';
import { runScript } from '../support/shells.js';
import { connectMysql, deployedOn, isMariadb, mysqlUrl, projectOn } from '../support/targets.js';

describe.runIf(mysqlUrl)('mysql', async () => {
  if (!mysqlUrl) return test('needs a server');
  const { db, project } = await deployedOn(
    'mysql',
    `
    export const users = anyTable('users', { id: core.bigint({ mode: 'bigint', unsigned: true }).primaryKey() });
    export const posts = anyTable('posts', { id: integer().primaryKey(), title: text(), ...auditColumns({ actor: true, version: true }) });
    export const comments = anyTable('comments', { post: integer().references(() => posts.id) });
    touchParent(comments, posts);
    export const wide = anyTable('wide', { id: integer(), title: text(), views: integer(), ratio: core.float(), doc: core.json(),
      shout: text().generatedAlwaysAs(sql\`upper(title)\`),
      ...auditColumns({ version: true, skipUnchanged: { ignore: ['views'] }, actor: { type: 'bigint', references: () => users.id } }) });`,
  );
  const { posts } = await project.tables();

  test.each(['+13:00', '-09:30'])('stamps are in UTC when the session is at %s', async (zone) => {
    const session = connectMysql(db.url);
    await session.query(`set time_zone = '${zone}'`);
    await session.delete(posts);
    await session.insert(posts).values([{ id: 1 }, { id: 2, updatedAt: Temporal.Instant.from('2999-01-01T00:00Z') }]);
    await session.query(`update posts set title = 'x'`);
    const late = (column) => `abs(timestampdiff(second, ${column}, utc_timestamp())) > 60`;
    expect(
      await db.query(`select count(*) as n, sum(${late('created_at')} or ${late('updated_at')}) as wrong from posts`),
    ).toEqual([{ n: 2, wrong: '0' }]);
  });

  test('a write that waited for a lock does not go back', async () => {
    await db.delete(posts);
    await db.insert(posts).values({ id: 1 });
    let waiting;
    let holder;
    await connectMysql(db.url).transaction(async (tx) => {
      await tx.execute(sql`select id from posts for update`);
      waiting = db.query(`update posts set title = 'waited'`);
      while (
        (
          await tx.execute(
            sql`select 1 from information_schema.processlist where db = database() and info like 'update%waited_'`,
          )
        )[0].length === 0
      );
      await tx.update(posts).set({ title: 'holder' });
      [holder] = await tx.select().from(posts);
    });
    await waiting;
    const [last] = await db.select().from(posts);
    expect([last.title, Temporal.Instant.compare(last.updatedAt, holder.updatedAt)]).toEqual(['waited', 1]);
  });

  test('neither the actor nor the bypass leaks in a pool, after errors and rollbacks either', async () => {
    await db.delete(posts);
    const pool = connectMysql(db.url, 4);
    const request = async (client) => {
      for (let round = 0; round < 10; round++) {
        const [actor, id] = [`actor ${client}/${round}`, (client * 10 + round) * 2];
        await withActor(pool, actor, (tx) => tx.insert(posts).values({ id, title: actor }));
        await failure(
          withActor(pool, 'thrown', (tx) =>
            withoutStamps(tx, (inner) => (round % 2 ? inner.rollback() : inner.execute(sql`select nothing`))),
          ),
        );
        await pool.insert(posts).values({ id: id + 1 });
        await pool
          .update(posts)
          .set({ id: id + 1 })
          .where(eq(posts.id, id + 1));
      }
    };
    await Promise.all(Array.from({ length: 20 }, (_, client) => request(client)));
    expect(
      await db.query(
        'select count(*) as n from posts where created_by <=> title and updated_by <=> title and version = 1 + id % 2',
      ),
    ).toEqual([{ n: 400 }]);
  });

  test('a statement stamps a parent once, and concurrent children do not deadlock', async () => {
    await db.delete(posts);
    await db.insert(posts).values({ id: 1 });
    await db.query(`insert into comments values ${Array(500).fill('(1)')}`);
    expectSame(await db.select().from(posts), [{ version: 2 }]);
    const pool = connectMysql(db.url, 8);
    await Promise.all(Array.from({ length: 200 }, () => pool.query('insert into comments values (1)')));
    expect((await db.select().from(posts))[0].version).toBeGreaterThan(190);
    await db.query('delete from comments');
  });

  test('skipUnchanged sees what a collation or rounding would hide, and check --db a column that it cannot see', async () => {
    await db.query(`insert into wide (id, title, views, ratio, doc) values (1, 'a', 0, 1, '{}')`);
    const versions = [];
    for (const assignment of [
      `title = 'a'`,
      'views = 1',
      `title = 'A'`,
      `title = 'A '`,
      'ratio = 1.0000001',
      `doc = '[]'`,
      'title = null',
    ]) {
      await db.query(`update wide set ${assignment}`);
      versions.push((await db.query('select version from wide'))[0].version);
    }
    expect(versions).toEqual([1, 1, 2, 3, 4, 5, 6]);
    await db.query('alter table wide add by_hand int');
    expect(await project.drift()).toMatchObject([{ kind: 'unfit', name: 'by_hand' }]);
    await db.query('alter table wide drop by_hand');
  });

  test.each([42, 0])('the variables may hold the number %i', async (number) => {
    const session = connectMysql(db.url);
    await session.query(`set @stamps_actor = ${number}, @stamps_off = ${number}`);
    await session.query(`insert into users values (${number})`);
    await session.query('insert into wide (id) values (7)');
    await session.query("update wide set title = 'x' where id = 7");
    expect(await db.query('select created_by, updated_by, version from wide where id = 7')).toEqual([
      { created_by: number, updated_by: number, version: 2 },
    ]);
    await db.query('delete from wide where id = 7');
  });

  test('an upsert can select from its own table', async ({ skip }) => {
    if (!(await isMariadb(db))) skip('needs MariaDB');
    await db.delete(posts);
    await db.insert(posts).values({ id: 1 });
    const upsert = (on) =>
      on
        .insert(posts)
        .select(on.select().from(posts))
        .onDuplicateKeyUpdate({ set: { title: 'x' } });
    await withoutStamps(db, upsert);
    await upsert(db);
    expect(await db.query('select title, version from posts')).toEqual([{ title: 'x', version: 2 }]);
  });

  test("mysql2 writes a bare Instant in its own zone, so it needs sql.param or timezone: 'Z'", async () => {
    const at = Temporal.Instant.from('2024-07-14T13:04:05.123Z');
    await db.delete(posts);
    await db.insert(posts).values({ id: 1, createdAt: at });
    const matches = async (on, value) =>
      (await on.select().from(posts).where(sql`${posts.createdAt} = ${value}`)).length;
    const inUtc = connectMysql(db.url, 1, 'Z');
    expect([
      await matches(db, at),
      await matches(inUtc, at),
      await matches(db, sql.param(at, posts.createdAt)),
    ]).toEqual([0, 1, 1]);
  });

  test('a zero date is refused', async () => {
    await db.delete(posts);
    const lax = connectMysql(db.url);
    await lax.query(`set sql_mode = ''`);
    await lax.query(`insert into posts (id, created_at) values (1, '0000-00-00')`);
    expect(await failure(db.select().from(posts))).toMatchObject({
      code: 'UNREADABLE_VALUE',
      message: expect.stringContaining('posts.created_at'),
    });
    expect(await project.drift()).toMatchObject([{ kind: 'unfit', name: 'created_at' }]);
    await db.delete(posts);
  });

  test('a TIMESTAMP column is converted in UTC by generate, and refused by push', async () => {
    const { db, project } = await deployedOn(
      'mysql',
      `export const t = anyTable('t', { at: core.timestamp({ fsp: 6 }) });`,
    );
    await db.query('insert into t values (from_unixtime(1704164645.123456))');
    project.schema(`export const t = anyTable('t', { at: utcTimestamp() });`);
    expect(await project.kit('push')).toMatchObject({ status: 1, stderr: expect.stringContaining('UNSAFE_PUSH') });
    await project.generate();
    await project.expectClean(db);
    expect(
      await db.query('select cast(at as char) as at, @@time_zone = @@global.time_zone as restored from t'),
    ).toEqual([{ at: '2024-01-02 03:04:05.123456', restored: 1 }]);
  });

  test('the output of `sql` runs in the shell', async ({ skip }) => {
    runScript('mysql', db.url, (await succeed(project.stamps('sql'))).stdout, skip);
    expect(await project.drift()).toEqual([]);
  });

  test('an account that may not create triggers hears about error 1419, and manages with triggers: false', async ({
    skip,
  }) => {
    const [{ guarded }] = await db.query('select @@log_bin and not @@log_bin_trust_function_creators as guarded');
    if (!guarded) skip('needs binary logging');
    const schema = (options) => `export const t = anyTable('t', { id: integer(), ...auditColumns(${options}) });`;
    const limited = await projectOn('mysql', schema('{ triggers: false }'));
    const url = Object.assign(new URL(limited.db.url), { username: uniqueName(), password: 'secret' });
    // MySQL's default authentication needs the server's key, or TLS.
    url.searchParams.set('allowPublicKeyRetrieval', 'true');
    await db.query(`create user ${url.username} identified by 'secret'`);
    afterFile(() => db.query(`drop user ${url.username}`));
    await db.query(`grant all on ${url.pathname.slice(1)}.* to ${url.username}`);
    const account = connectMysql(url.href);
    await limited.project.generate();
    await limited.project.migrate(account);
    const error = await failure(installTriggers(account, { t: mysqlTable('t', { id: int(), ...auditColumns() }) }));
    expect(error.message).toMatch(/1419.*log_bin_trust_function_creators.*triggers: false/s);
  });

  const table = (columns) => mysqlTable('t', { id: int().primaryKey(), ...columns });
  test.each([
    [() => table(auditColumns({ clock: 'wall' })), 'the only UTC clock'],
    [() => table({ n: described(int(), { description: 'x' }) }), 'Keep only its label'],
    [
      () => table(auditColumns()),
      'cannot update its own table',
      (t) => touchParent(t, t, { columns: [t.id], references: [t.id] }),
    ],
    [
      () => table({}),
      'no UPDATE OF',
      (t) => trigger(t, 'x', { timing: 'after', events: ['update'], updateOf: [t.id], body: sql`DO 1` }),
    ],
  ])('what MySQL cannot give is refused with the reason: %# %s', async (create, reason, declare) => {
    const error = await failure(() => {
      const t = create();
      declare?.(t);
      return installTriggers(db, { t });
    });
    expect(error.message).toContain(reason);
  });
});
