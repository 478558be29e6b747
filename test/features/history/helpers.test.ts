import { eq, getTableColumns } from 'drizzle-orm';
import { Temporal } from 'drizzle-stamps';
import { describe, expect, test } from 'vitest';
import { connect, failure } from '../../support/database.js';
import { appOf, historyProject, moment, recorded } from '../../support/history.js';
import { connectMysql, DIALECTS, deployedOn, projectOn, TARGETS } from '../../support/targets.js';

const refusal = (code, message) => ({ code, message: expect.stringMatching(message) });

describe.each(DIALECTS)('%s', async (dialect) => {
  const fresh = () =>
    historyProject(
      dialect,
      recorded({
        columns: 'title: text(), email: text(), views: integer().default(0)',
        stamps: 'actor: true, version: true',
        options: "exclude: ['views']",
      }),
    );
  const app = await fresh();
  const { db, posts, history, asOf, versionsOf, restoreVersion, eraseHistory, pruneHistory } = app;
  const titles = (id) => versionsOf(db, history, { id });
  const live = async (id) => (await db.select().from(posts).where(eq(posts.id, id)))[0];
  const write = async (id, ...list) => {
    await app.run(`insert into posts (id, title, email) values (${id}, '${list[0]}', 'secret${id}')`);
    for (const title of list.slice(1)) await app.run(`update posts set title = '${title}' where id = ${id}`);
  };

  test('versionsOf gives changes, oldest first, and pages', async () => {
    await write(1, 'a', 'b', 'c');
    const versions = await titles(1);
    expect(versions.map(({ operation, changes }) => [operation, changes])).toEqual([
      ['insert', {}],
      ['update', { title: { from: 'a', to: 'b' } }],
      ['update', { title: { from: 'b', to: 'c' } }],
    ]);
    expect(versions[0].at).toBeInstanceOf(Temporal.Instant);
    expect(await versionsOf(db, history, { id: 1 }, { after: versions[0].historyId, limit: 1 })).toEqual([versions[1]]);
    expect(await titles(99)).toEqual([]);
  });

  test('asOf is a subquery, and two of them join', async () => {
    await write(2, 'a');
    const first = await moment();
    await app.run("update posts set title = 'b' where id = 2");
    const second = await moment();
    await app.run('delete from posts where id = 2');
    const [one, two, three] = [
      await asOf(db, history, first),
      await asOf(db, history, second),
      await asOf(db, history, await moment()),
    ];
    expect(
      await db
        .select({ from: one.title, to: two.title, last: three.title })
        .from(one)
        .innerJoin(two, eq(one.id, two.id))
        .leftJoin(three, eq(one.id, three.id))
        .where(eq(one.id, 2)),
    ).toEqual([{ from: 'a', to: 'b', last: null }]);
    expect(await db.select().from(one).where(eq(one.id, 2))).toEqual([(await titles(2))[0].row]);
    const named = await asOf(db, history, first, { alias: 'past' });
    expect(await db.select().from(posts).innerJoin(named, eq(named.id, posts.id))).toMatchObject([
      { posts: { id: 1 }, past: { title: 'c' } },
    ]);
  });

  test('a restore is a new, stamped write that leaves excluded columns alone', async () => {
    await write(3, 'a', 'b');
    await app.run('update posts set views = 5 where id = 3');
    const [first] = await titles(3);
    await restoreVersion(db, history, first.historyId, { actor: 'ann' });
    expect(await live(3)).toMatchObject({
      title: 'a',
      views: 5,
      version: 4,
      updatedBy: 'ann',
      createdAt: first.row.createdAt,
    });
    expect((await titles(3)).at(-1)).toMatchObject({
      operation: 'update',
      by: 'ann',
      changes: { title: { from: 'b', to: 'a' } },
    });
  });

  test('a restore brings back a deleted row', async () => {
    await write(4, 'a', 'b');
    await app.run('delete from posts where id = 4');
    const [first] = await titles(4);
    await moment();
    await restoreVersion(db, history, first.historyId);
    const row = await live(4);
    expect(row).toMatchObject({ title: 'a', views: 0, version: 3, createdAt: first.row.createdAt });
    expect(Temporal.Instant.compare(row.updatedAt, first.row.updatedAt)).toBe(1);
  });

  test('an erased value is nowhere, and no restore or later write brings it or its blank back', async () => {
    await write(5, 'a', 'b', 'c');
    expect(await eraseHistory(db, history, { id: 5 }, { columns: ['email'], batchSize: 2 })).toBe(3);
    expect(await app.project.drift()).toEqual([]);
    await app.run("update posts set email = 'new' where id = 5");
    await restoreVersion(db, history, (await titles(5))[0].historyId);
    expect(await live(5)).toMatchObject({ title: 'a', email: 'new' });
    expect(JSON.stringify(await db.query('select * from posts_history'))).not.toContain('secret5');
    expect((await titles(5)).map(({ changes }) => Object.keys(changes))).toEqual([
      [],
      ['title'],
      ['title'],
      [],
      ['title'],
    ]);
  });

  test('setting an erased column to NULL is a version', async () => {
    await write(7, 'a');
    await eraseHistory(db, history, { id: 7 }, { columns: ['email'] });
    expect(await app.logOf('update posts set email = null where id = 7')).toEqual(['update 7 a']);
  });

  test.runIf(/postgresql|mysql/.test(dialect))('an erase in an old snapshot leaves no newer version', async () => {
    await write(8, 'a');
    const other = (dialect === 'mysql' ? connectMysql : connect)(db.url);
    const erasing = other.transaction(
      async (tx) => {
        await tx.select().from(history);
        await app.run("update posts set title = 'b' where id = 8");
        return eraseHistory(tx, history, { id: 8 }, { columns: ['email'] });
      },
      { isolationLevel: 'repeatable read' },
    );
    if (dialect === 'mysql') expect(await erasing).toBe(2);
    else expect((await failure(erasing)).message).toMatch(/could miss new versions.*read committed/);
  });

  test("a restore tells JSON's null from none, and brings back the case of a key", async () => {
    const json = { postgresql: 'core.jsonb()', mysql: 'core.json()' }[dialect] ?? "core.text({ mode: 'json' })";
    const schema = recorded({ columns: `title: text(), data: ${json}.notNull().default([1])` });
    const { db, posts, history, run } = await historyProject(dialect, schema.replace('id: integer()', 'id: text()'));
    await run("insert into posts (id, data) values ('a', 'null')", "update posts set data = '[2]'");
    if (dialect === 'mysql') await run("update posts set id = 'A'");
    await restoreVersion(db, history, 1);
    expect(await db.select().from(posts)).toMatchObject([{ id: 'a', data: null }]);
  });

  test('an erase without columns takes all versions of that row alone', async () => {
    await write(6, 'a', 'b', 'c');
    const others = (await app.log()).filter((line) => !line.includes('6'));
    expect(await eraseHistory(db, history, { id: 6 }, { batchSize: 2 })).toBe(3);
    expect(await app.log()).toEqual(others);
    expect(await app.logOf('update posts set email = null where id = 6')).toEqual(['update 6 c']);
    expect(JSON.stringify(await db.query('select * from posts_history'))).not.toContain('secret6');
  });

  test('wrong calls get clear errors, and change nothing', async () => {
    const before = await app.log();
    const cases = [
      [
        () => asOf(db, history, Temporal.Instant.from('2020-01-01T00:00Z')),
        'BEFORE_HORIZON',
        /nothing is known of 2020/,
      ],
      [() => asOf(db, history, '2030-01-01 00:00'), 'MISSING_TIME_ZONE', /posts_history, asOf/],
      [() => asOf(db, posts, new Date()), 'INVALID_OPTION', /posts is no history table/],
      [() => restoreVersion(db, history, 9999), 'UNKNOWN_VERSION', /no version 9999/],
      [() => restoreVersion(db, history, '1 or true'), 'UNKNOWN_VERSION', /no version "1 or true"/],
      [() => versionsOf(db, history, { title: 'a' }), 'INVALID_OPTION', /whole primary key/],
      [() => eraseHistory(db, history, {}), 'INVALID_OPTION', /whole primary key/],
      [() => eraseHistory(db, history, { id: 1 }, { columns: undefined }), 'INVALID_OPTION', /columns is undefined/],
      [() => eraseHistory(db, history, { id: 1 }, { columns: ['id'] }), 'INVALID_OPTION', /columns names "id"/],
      [() => pruneHistory(db, history, {}), 'INVALID_OPTION', /before is undefined/],
      [() => pruneHistory(db, history, { before: new Date(Date.now() + 1e6) }), 'INVALID_OPTION', /in the future/],
    ];
    for (const [call, code, message] of cases) expect(await failure(call)).toMatchObject(refusal(code, message));
    expect(await app.log()).toEqual(before);
  });

  test("a prune keeps each row's version at the horizon, and asOf stops there", async () => {
    const { db, history, run, log } = await fresh();
    await run("insert into posts (id, title) values (1, 'a'), (2, 'a'), (3, 'a')");
    const early = await moment();
    const stale = await asOf(db, history, early);
    await run("update posts set title = 'b' where id = 1", 'delete from posts where id = 2');
    const before = await moment();
    await run("update posts set title = 'c' where id = 1");
    expect(await pruneHistory(db, history, { before, batchSize: 1 })).toBe(3);
    expect(await log()).toEqual(['insert 3 a', 'update 1 b', 'update 1 c']);
    expect(await pruneHistory(db, history, { before: early })).toBe(0);
    const then = await asOf(db, history, before);
    expect(await db.select({ title: then.title }).from(then).orderBy(then.id)).toEqual([
      { title: 'b' },
      { title: 'a' },
    ]);
    expect(await failure(() => asOf(db, history, early))).toMatchObject({ code: 'BEFORE_HORIZON' });
    expect((await failure(db.select().from(stale))).message).toMatch(/pruned beyond|more than 1 row/);
  });

  const KINDS = {
    postgresql: `json: core.jsonb(), list: text().array(), bytes: core.customType({ dataType: () => 'bytea' })(), at: utcTimestamp().array(),
      mood: mood(), n: core.serial(), big: core.bigint({ mode: 'bigint' }), exact: core.numeric({ precision: 30, scale: 10 }), own: core.integer().generatedAlwaysAsIdentity(),
      raw: core.json(), point: core.point(), native: timestamp(), span: duration()`,
    mysql: `json: core.json(), bytes: core.varbinary({ length: 9 }), mood: core.mysqlEnum(['a', 'b']), flag: core.boolean(), big: core.bigint({ mode: 'bigint' }),
      exact: core.decimal({ precision: 30, scale: 10 }), real: core.float(), native: core.timestamp({ fsp: 3 }).defaultNow().notNull()`,
  };

  test('columns keep their types and conversions, and changes compare by value', async () => {
    const kinds =
      KINDS[dialect] ??
      "json: core.text({ mode: 'json' }), bytes: core.blob({ mode: 'buffer' }), flag: integer({ mode: 'boolean' }), big: core.blob({ mode: 'bigint' })";
    const other = await historyProject(
      dialect,
      `${dialect === 'postgresql' ? "export const mood = core.pgEnum('mood', ['a', 'b']);" : ''}
      ${recorded({ columns: `title: text().notNull().default('t').unique(), day: plainDate(), ...zonedTimestamp('start'), twice: integer().generatedAlwaysAs(sql\`id * 2\`), ${kinds}` })}`,
    );
    const { db, posts, history } = other;
    const values = {
      ...{
        id: 1,
        day: Temporal.PlainDate.from('2024-02-29'),
        json: { a: [1], b: null },
        list: ['x', 'y'],
        bytes: dialect === 'mysql' ? 'ab' : Buffer.from([0, 255]),
      },
      ...{
        at: [Temporal.Instant.from('2024-01-01T00:00:00.000001Z')],
        mood: 'b',
        flag: true,
        big: 2n ** 50n,
        exact: '1.0000000001',
        real: 1.1,
        raw: [1],
        point: [1, 2],
        span: Temporal.Duration.from('P1D'),
      },
    };
    await db
      .insert(posts)
      .values(Object.fromEntries(Object.entries(values).filter(([key]) => key in getTableColumns(posts))));
    const [inserted] = await db.select().from(posts);
    await db.update(posts).set({ title: 'u' });
    await db.update(posts).set({ day: Temporal.PlainDate.from('2024-03-01'), json: { a: [2] } });
    const versions = await versionsOf(db, history, { id: 1 });
    expect(versions[0].row).toEqual(inserted);
    expect(versions.map(({ changes }) => Object.keys(changes))).toEqual([[], ['title'], ['day', 'json']]);
    await db.delete(posts);
    await restoreVersion(db, history, versions[0].historyId);
    expect(await db.select().from(posts)).toEqual([{ ...inserted, updatedAt: expect.anything() }]);
    expect(await other.project.drift()).toEqual([]);
  });

  test('a composite key, awkward names and a casing', async () => {
    const schema = `const table = core.snakeCase?.table ?? anyTable;
      export const posts = table("it's $$", { orgId: integer().notNull(), code: text().notNull(), select: text(), viewCount: integer() },
        (t) => [core.primaryKey({ name: 'pk', columns: [t.orgId, t.code] })]);
      export const history = stamps.historyOf(posts, { name: 'old' });`;
    const deployed = await deployedOn(dialect, schema, { casing: 'snake_case' });
    const { posts, history } = await appOf(dialect, deployed);
    const db = TARGETS[dialect].drizzle({ client: deployed.db.$client, casing: 'snake_case' });
    await db.insert(posts).values([
      { orgId: 1, code: 'a', viewCount: 1 },
      { orgId: 1, code: 'b' },
    ]);
    await db.update(posts).set({ select: 'x' });
    const key = { orgId: 1, code: 'a' };
    await eraseHistory(db, history, key, { columns: ['viewCount'] });
    await restoreVersion(db, history, (await versionsOf(db, history, key))[0].historyId);
    expect(await db.select().from(posts).orderBy(posts.code)).toMatchObject([
      { select: null, viewCount: 1 },
      { select: 'x' },
    ]);
    expect(await deployed.project.check('--db')).toEqual([]);
  });

  test('wrong declarations get clear errors', async () => {
    const { project } = await projectOn(dialect);
    const cases = [
      [
        "export const t = anyTable('t', { id: integer() }), h = stamps.historyOf(t);",
        /t: historyOf\(\): .* primary key/,
      ],
      [recorded({ options: "exclude: ['id']" }), /exclude names id, which is in the primary key/],
      [recorded({ options: "exclude: ['nope']" }), /"nope", which is not a column/],
      [recorded({ columns: "when: core.text('history_at')" }), /has a when of its own|history_at/],
      [recorded({ options: 'retired: { title: text() }' }), /title is both recorded and retired/],
      [recorded().replace('export const history', 'const history'), /lacks the posts_history .* Export it/],
      [recorded().replace('export const posts', 'const posts'), /lacks its source, posts/],
      [
        `${recorded()} export const again = stamps.historyOf(posts, { name: 'again' });`,
        /both posts_history and again/,
      ],
    ];
    for (const [schema, message] of cases) {
      expect(await project.schema(schema).kit('generate'), schema).toMatchObject({
        status: 1,
        output: expect.stringMatching(message),
      });
    }
  });
});
