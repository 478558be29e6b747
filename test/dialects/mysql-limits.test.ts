// What MySQL's triggers, privileges and DDL cannot give, and the ways round.
import { sql } from 'drizzle-orm';
import { alias } from 'drizzle-orm/mysql-core';
import { describe, expect, test } from 'vitest';
import { afterFile, failure, uniqueName } from '../support/database.js';
import { appOf, historyProject, recorded } from '../support/history.js';
import { withRows } from '../support/no-loss.js';
import { mark, softProject, softTable } from '../support/soft-delete.js';
import { connectMysql, deployedOn, mysqlUrl } from '../support/targets.js';

const OLD = "'2001-01-01 00:00:00'";

/** A new account with these privileges on the database, and its address. */
async function accountWith(db, privileges) {
  const url = Object.assign(new URL(db.url), { username: uniqueName(), password: 'secret' });
  url.searchParams.set('allowPublicKeyRetrieval', 'true');
  await db.query(`create user ${url.username} identified by 'secret'`);
  afterFile(() => db.query(`drop user ${url.username}`));
  const grant = (more, on = `${url.pathname.slice(1)}.*`) => db.query(`grant ${more} on ${on} to ${url.username}`);
  await grant(privileges);
  return { url: url.href, grant };
}

describe.runIf(mysqlUrl)('mysql', async () => {
  if (!mysqlUrl) return test('needs a server');
  const app = await historyProject(
    'mysql',
    `export const users = anyTable('users', { id: integer().primaryKey() });
    ${recorded({
      columns: "title: text(), reader: integer().references(() => users.id, { onDelete: 'set null' })",
      stamps: "version: true, actor: { type: 'integer', references: () => users.id, onDelete: 'set null' }",
      options: "exclude: ['reader']",
    })}
    export const comments = anyTable('comments', { post: integer().references(() => posts.id) });
    touchParent(comments, posts);
    export const adopted = anyTable('adopted', { n: integer(), updatedAt: core.timestamp() });
    adoptStamps(adopted);
    export const hooked = anyTable('hooked', { n: integer(), ...auditColumns({ triggers: false }) });`,
  );
  const { db, posts, project, run } = app;

  test("a foreign key's action is allowed on an excluded column and an actor, and stamps nothing", async () => {
    await run('insert into users values (1)', 'insert into posts (id, reader, updated_by) values (1, 1, 1)');
    expect(await app.logOf('delete from users')).toEqual([]);
    expect(await db.query('select reader, updated_by, version from posts')).toEqual([
      { reader: null, updated_by: null, version: 1 },
    ]);
  });

  test.each([
    ['its parent', 'insert into comments select id from posts'],
    ['its history', 'insert into posts (id) select id + 100 from posts_history'],
  ])('a statement that writes a table may not read %s', async (_, statement) => {
    expect((await failure(run(statement))).errno).toBe(1442);
  });

  test('an upsert can select from its own table under an alias', async () => {
    const version = async () => (await db.select().from(posts))[0].version;
    const before = await version();
    await db
      .insert(posts)
      .select(db.select().from(alias(posts, 'other')))
      .onDuplicateKeyUpdate({ set: { title: 'x' } });
    expect(await version()).toBe(before + 1);
  });

  test('TRUNCATE is not recorded, and check --db prints what adds the deletes', async () => {
    expect(await app.logOf('set foreign_key_checks = 0', 'truncate posts', 'set foreign_key_checks = 1')).toEqual([]);
    expect(await app.logOf(...(await project.drift()).flatMap(({ sql }) => sql))).toEqual(['delete 1 x']);
  });

  test("a row's history goes back with the clock", async () => {
    await run('insert into posts (id) values (2)', "update posts_history set history_at = '2100-01-01' where id = 2");
    await run('delete from posts');
    const [first, second] = await app.versionsOf(db, app.history, { id: 2 });
    expect(second.at.epochMilliseconds).toBeLessThan(first.at.epochMilliseconds);
  });

  test('without triggers, defaults stamp an insert, and nothing guards the stamps', async () => {
    await run('insert into hooked (n) values (1)');
    const isRecent = (column) => `abs(timestampdiff(second, ${column}, utc_timestamp())) < 600`;
    expect(
      await db.query(`select n from hooked where ${isRecent('created_at')} and ${isRecent('updated_at')}`),
    ).toHaveLength(1);
    await run(`update hooked set created_at = ${OLD}, updated_at = ${OLD}`, 'update hooked set n = 2');
    expect(await db.query(`select n from hooked where created_at = ${OLD} and updated_at = ${OLD}`)).toEqual([
      { n: 2 },
    ]);
  });

  describe('in a zone whose clocks went back ten minutes ago', async () => {
    const [zone, changed] = [uniqueName(), Math.floor(Date.now() / 1000) - 600];
    const { insertId: id } = await db.query("insert into mysql.time_zone (use_leap_seconds) values ('N')");
    await run(
      `insert into mysql.time_zone_name values ('${zone}', ${id})`,
      `insert into mysql.time_zone_transition_type values (${id}, 0, 3600, 0, 'W'), (${id}, 1, 7200, 1, 'S')`,
      `insert into mysql.time_zone_transition values (${id}, ${changed - 1e7}, 1), (${id}, ${changed}, 0)`,
    );
    const session = connectMysql(db.url);
    await session.query(`set time_zone = '${zone}'`);
    const hoursEarly = async (seconds, table) =>
      Number((await db.query(`select round((unix_timestamp() - ${seconds}) / 3600) as hours from ${table}`))[0].hours);
    const ours = () => hoursEarly("timestampdiff(second, '1970-01-01', updated_at)", 'posts where id = 3');

    test('our stamps are right, and those of an adopted TIMESTAMP an hour early', async () => {
      await run('insert into posts (id) values (3)', 'insert into adopted (n) values (1)');
      for (const statement of ["update posts set title = 'a'", 'update adopted set n = 2'])
        await session.query(statement);
      expect([await ours(), await hoursEarly('unix_timestamp(updatedAt)', 'adopted')]).toEqual([0, 1]);
    });

    test('ours are an hour early in a statement that began before the change, and finds a newer stamp', async () => {
      await session.query(`set timestamp = ${changed - 1}`);
      await session.query("update posts set title = 'b'");
      expect(await ours()).toBe(1);
    });
  });

  test('check --db sees triggers only with the TRIGGER privilege', async () => {
    const { url, grant } = await accountWith(db, 'select');
    project.configure({ dialect: 'mysql', url });
    expect((await project.drift()).map(({ kind }) => kind)).toContain('missing');
    await grant('trigger');
    expect(await project.drift()).toEqual([]);

    const name = (await db.query("show triggers like 'adopted'"))[0].Trigger;
    const [{ 'SQL Original Statement': original }] = await db.query(`show create trigger ${name}`);
    await run(`drop trigger ${name}`, original.replace(/DEFINER=\S+/, `DEFINER=${uniqueName()}@localhost`));
    expect(await project.drift()).toEqual([]);
    await grant('select', 'mysql.user');
    expect(await project.drift()).toMatchObject([{ kind: 'disabled' }]);
  });

  test('a row with a zero date cannot be updated under NO_ZERO_DATE, until that is mended', async () => {
    const dated = (options) => recorded({ options, columns: 'title: text(), day: core.date()' });
    const { db, project } = await withRows('mysql', dated(null), {
      rows: [
        "set sql_mode = ''",
        "insert into posts (id, day) values (1, '0000-00-00')",
        "set sql_mode = 'TRADITIONAL'",
      ],
    });
    await project.schema(dated('')).generate();
    await project.migrate(db);
    const updating = () => db.query("update posts set title = 'a'");
    expect((await failure(updating)).message).toContain('0000-00-00');
    await db.query("update posts set day = '2001-01-01'");
    await updating();
  });

  describe('a migration that replaces triggers', async () => {
    const schema = (more) => recorded({ stamps: `version: true, ${more}` });
    const { db, project } = await deployedOn('mysql', schema(''));
    await db.query('insert into posts (id) values (1)');
    await project.schema(schema('actor: true')).generate();
    const statements = project.lastMigration().split('--> statement-breakpoint');
    const lock = statements.findIndex((statement) => statement.includes('LOCK TABLES'));
    const runAll = async (on, list) => {
      for (const statement of list) await on.query(statement);
    };

    test('needs LOCK TABLES', async () => {
      const { url } = await accountWith(db, 'select, insert, update, delete, create, drop, alter, trigger');
      expect((await failure(connectMysql(url).query(statements[lock]))).errno).toBe(1044);
    });

    test('leaves writes in its gap unstamped, keeps its locks through a failure, and gives one baseline', async () => {
      const migrating = connectMysql(db.url);
      await runAll(migrating, statements.slice(0, lock));
      await runAll(db, ["update posts set title = 'a'", "update posts set title = 'b'"]);
      await migrating.query(statements[lock]);
      await failure(migrating.query('select nothing'));
      await migrating.query('rollback');
      expect(await db.query('show open tables where `Database` = database() and In_use > 0')).not.toEqual([]);
      await runAll(migrating, statements.slice(lock + 1));
      expect(await (await appOf('mysql', { db, project })).log('title, version')).toEqual([
        'insert null 1',
        'baseline b 1',
      ]);
    });
  });
});

test.runIf(mysqlUrl)('purge notices an undeclared key only with the TRIGGER privilege, and works without', async () => {
  const app = await softProject('mysql', softTable('posts'));
  await app.run(
    'create table by_hand (post integer, foreign key (post) references posts (id) on delete cascade)',
    'insert into posts (id) values (1)',
    mark('posts', 'true'),
  );
  const purgeWith = async (privileges) =>
    app.purge(await connectMysql((await accountWith(app.db, privileges)).url), app.posts, { where: sql`true` });
  expect((await failure(purgeWith('select, delete, trigger'))).message).toContain('live rows of by_hand');
  expect(await purgeWith('select, delete')).toBe(1);
});

test.runIf(mysqlUrl)('dependents does not cover an undeclared key of a stamped table', async () => {
  const app = await softProject('mysql', softTable('posts') + softTable('stamped', {}, { options: '' }));
  await app.run('alter table stamped add foreign key (id) references posts (id) on delete cascade');
  const purging = app.purge(app.db, app.posts, { where: sql`true`, dependents: true });
  expect((await failure(purging)).message).toContain('live rows of stamped');
});
