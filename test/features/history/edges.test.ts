// What the helpers leave alone, and where history's knowledge ends.
import { eq } from 'drizzle-orm';
import { describe, expect, test } from 'vitest';
import { connect, failure } from '../../support/database.js';
import { appOf, historyProject, moment, recorded } from '../../support/history.js';
import { withRows } from '../../support/no-loss.js';
import { Project, succeed } from '../../support/project.js';
import { mark } from '../../support/soft-delete.js';
import { DIALECTS } from '../../support/targets.js';
import { KEYS } from '../../support/terminal.js';

const insert = (id, title = 'a') => `insert into posts (id, title) values (${id}, '${title}')`;
const retitle = (id, title) => `update posts set title = '${title}' where id = ${id}`;

describe.each(DIALECTS.filter((dialect) => dialect !== 'turso'))('%s', async (dialect) => {
  const app = await historyProject(
    dialect,
    `${recorded({
      columns: "title: text(), email: text().default('none')",
      stamps: 'actor: true, softDelete: true',
      options: "retired: { code: integer('code') }",
    })}
    export const bare = anyTable('bare', { id: integer().primaryKey(), title: text(), updated_at: integer() });
    export const bareHistory = stamps.historyOf(bare);`,
  );
  const { db, history, run, asOf, eraseHistory, pruneHistory, restoreVersion } = app;
  const versions = (id) => app.versionsOf(db, history, { id });
  const rowAt = async (time, id) => {
    const then = await asOf(db, history, time);
    return (await db.select().from(then).where(eq(then.id, id)))[0];
  };

  test('a delete has no changes, and neither has an insert after it', async () => {
    await run(insert(1), 'delete from posts where id = 1', insert(1, 'b'));
    expect((await versions(1)).map(({ changes }) => changes)).toEqual([{}, {}, {}]);
  });

  test('asOf has soft-deleted rows, and NULL where a value was erased', async () => {
    await run(insert(2), mark('posts', 'id = 2'));
    await eraseHistory(db, history, { id: 2 }, { columns: ['email'] });
    expect(await rowAt(await moment(), 2)).toMatchObject({ title: 'a', email: null, deletedAt: expect.anything() });
  });

  test('an erase leaves the live row, whose value the next write records again', async () => {
    await run("insert into posts (id, email) values (3, 'secret')");
    await eraseHistory(db, history, { id: 3 }, { columns: ['email'] });
    await run(retitle(3, 'b'));
    expect((await versions(3)).map(({ row }) => row.email)).toEqual([null, 'secret']);
  });

  test('in a row that comes back, an erased column takes its default', async () => {
    await run("insert into posts (id, title, email) values (4, 'a', 'secret')", 'delete from posts where id = 4');
    await eraseHistory(db, history, { id: 4 }, { columns: ['email'] });
    await restoreVersion(db, history, (await versions(4))[0].historyId);
    expect(await db.query('select title, email from posts where id = 4')).toEqual([{ title: 'a', email: 'none' }]);
  });

  test("an erase takes the actor and retired columns, but not the versions under a row's former key", async () => {
    await run(insert(5), 'update posts set id = 6 where id = 5');
    await run("update posts_history set history_by = 'ada', code = 7 where id in (5, 6)");
    await eraseHistory(db, history, { id: 6 }, { columns: ['historyBy', 'code'] });
    expect((await app.log('id, history_by, code')).slice(-3)).toEqual([
      'insert 5 ada 7',
      'delete 5 ada 7',
      'insert 6 null null',
    ]);
  });

  test('a restore leaves an updated_at that nothing stamps, unless the row comes back', async () => {
    await run("insert into bare values (1, 'a', 1)", "update bare set title = 'b', updated_at = 2");
    await restoreVersion(db, app.bareHistory, 1);
    expect(await db.select().from(app.bare)).toEqual([{ id: 1, title: 'a', updated_at: 2 }]);
    await run('delete from bare');
    await restoreVersion(db, app.bareHistory, 1);
    expect(await db.select().from(app.bare)).toEqual([{ id: 1, title: 'a', updated_at: 1 }]);
  });

  test('a version has the time of its write, so asOf can show part of a transaction', async () => {
    await run('begin', insert(7));
    const between = await moment();
    await run(insert(8), 'commit');
    expect([await rowAt(between, 7), await rowAt(between, 8)]).toEqual([expect.anything(), undefined]);
  });

  test('times have microseconds, but on SQLite milliseconds', async () => {
    await run(insert(9), ...[...'bcdefg'].map((title) => retitle(9, title)));
    expect((await versions(9)).some(({ at }) => at.epochNanoseconds % 1_000_000n !== 0n)).toBe(dialect !== 'sqlite');
  });

  test.runIf(dialect === 'postgresql')('no writer waits for a prune', async () => {
    await run(insert(10), retitle(10, 'b'));
    const [before, writer] = [await moment(), connect(db.url)];
    await db.transaction(async (tx) => {
      expect(await pruneHistory(tx, history, { before })).toBeGreaterThan(0);
      await writer.query(
        `set lock_timeout = '5s'; ${retitle(10, 'c')}; ${insert(11)}; delete from posts where id = 10`,
      );
    });
  });

  test('a prune goes 1,000 versions at a time, and one that was stopped can be run again', async () => {
    await pruneHistory(db, app.bareHistory, { before: await moment() });
    await run(
      `insert into bare (id) values ${Array.from({ length: 1001 }, (_, index) => `(${index + 2})`)}`,
      "update bare set title = 'x' where id > 1",
      `create table pin (version bigint, foreign key (version) references bare_history (history_id))`,
      "insert into pin select max(history_id) from bare_history where history_operation = 'insert'",
    );
    const before = await moment();
    await failure(() => pruneHistory(db, app.bareHistory, { before }));
    await run('drop table pin');
    expect(await pruneHistory(db, app.bareHistory, { before })).toBe(1);
  });
});

describe('schema changes', () => {
  test('a migration gives baselines only where it changes the source, and a row that comes back gets its default', async () => {
    const other = "export const other = anyTable('other', { id: integer() });";
    const app = await withRows('postgresql', recorded(), {
      rows: [insert(1), "update posts_history set title = 'wrong'"],
    });
    const { db, project, log, restoreVersion } = await appOf('postgresql', app);
    await project.schema(recorded() + other).generate();
    await project.migrate(db);
    expect(await log()).toEqual(['insert 1 wrong']);
    await app.applies(recorded({ columns: 'title: text(), views: integer(), n: integer().default(5)' }) + other);
    expect(await log()).toEqual(['insert 1 wrong', 'baseline 1 a']);

    await db.query('delete from posts');
    await restoreVersion(connect(db.url), (await project.tables()).history, 1);
    expect(await db.query('select n from posts')).toEqual([{ n: 5 }]);
  });

  test('a retype goes through once the versions that stopped it are pruned, and keeps an index of your own', async () => {
    const app = await withRows('postgresql', recorded(), {
      byHand: ['create index by_title on posts_history (title)'],
      rows: [insert(1, 'many'), retitle(1, '7')],
    });
    const { db, history, pruneHistory, log } = await appOf('postgresql', app);
    await app.migrationStops(
      recorded({ columns: 'title: core.varchar({ length: 2 }), views: integer()' }),
      /holds a value/,
    );
    await pruneHistory(db, history, { before: await moment() });
    await app.project.expectClean(db);
    expect(await log()).toEqual(['update 1 7']);
    expect(await db.query("select from pg_indexes where indexname = 'by_title'")).toHaveLength(1);
  });

  test('another primary key starts a history under a new name', async () => {
    const schema = (key, options) =>
      recorded({
        columns: 'title: text().notNull()',
        extra: `core.primaryKey({ columns: [${key}] })`,
        options,
      }).replace('.primaryKey(),', '.notNull(),');
    const app = await withRows('postgresql', schema('t.id'), { rows: [insert(1)] });
    const next = schema('t.id, t.title', "name: 'posts_past'");
    app.project.configure({ url: app.db.url, options: { discardHistory: ['posts_history'] } });
    // Drizzle 1.x forgets to drop the old key in a migration that also drops a table.
    await app.project.schema(schema('t.id', null)).generate();
    expect(await app.applies(next)).toMatchObject({ posts_past: [{ history_operation: 'baseline' }] });
  });

  test('push lets a discarded column go', async () => {
    const app = await withRows('postgresql', recorded(), { rows: [insert(1)], push: true });
    app.project.schema(recorded({ columns: 'views: integer()', options: "discard: ['title']" }));
    await succeed(app.project.interact(KEYS.second, 'push', '--force'));
    const rows = await app.db.query('select * from posts_history');
    expect(rows.map((row) => [row.id, 'title' in row])).toEqual([[1, false]]);
  });

  test('a rename that was written without us stops generate and check', async () => {
    const project = new Project(recorded());
    await project.generate();
    await project
      .configure({ wrap: false })
      .schema(recorded({ columns: 'name: text(), views: integer()' }))
      .generateRename();
    const refusal = { output: expect.stringContaining('may drop or alter the versions in posts_history') };
    expect([await project.configure().kit('generate'), await project.stamps('check')]).toMatchObject([
      refusal,
      refusal,
    ]);
  });
});

describe('SQLite', async () => {
  const app = await historyProject(
    'sqlite',
    `${recorded()} export const t = anyTable('t', { id: integer().primaryKey({ autoIncrement: true }), title: text() }), h = stamps.historyOf(t);`,
  );

  test.each([
    ['posts', 'insert 1'],
    ['t', 'insert 2'],
  ])("without autoIncrement a new row takes over a deleted one's past: %s", async (table, last) => {
    const add = `insert into ${table} (title) values ('a')`;
    await app.run(add, `delete from ${table}`, add);
    expect(await app.log('id', `${table}_history`)).toEqual(['insert 1', 'delete 1', last]);
  });

  test('after a prune, a trigger that rewrites a new row leaves one version', async () => {
    await app.run(
      "create trigger mine after insert on posts begin update posts set title = 'b' where id = new.id; end",
    );
    expect(await app.logOf(insert(5))).toEqual(['insert 5 a', 'update 5 b']);
    await app.pruneHistory(app.db, app.history, { before: await moment() });
    expect(await app.logOf(insert(6))).toEqual(['update 6 b']);
  });

  test('a composite key that can hold NULL is refused', async () => {
    const schema = `export const t = anyTable('t', { a: integer().notNull(), b: integer() }, (t) => [core.primaryKey({ columns: [t.a, t.b] })]),
      h = stamps.historyOf(t);`;
    expect((await failure(new Project(schema, { dialect: 'sqlite' }).drift())).message).toContain('Make b notNull()');
  });
});
