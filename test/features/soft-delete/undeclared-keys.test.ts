// Cascading keys that the database has and the schema does not.
import { sql } from 'drizzle-orm';
import { describe, expect, test } from 'vitest';
import { connect, createRole, failure } from '../../support/database.js';
import { withRows } from '../../support/no-loss.js';
import { mark, softProject, softTable } from '../../support/soft-delete.js';
import { DIALECTS, deployedOn, projectOn, TARGETS } from '../../support/targets.js';

const cascades = (parent) => `references ${parent} (id) on delete cascade`;
// MySQL takes this name, and PostgreSQL cuts it.
const LONG = 'Long '.padEnd(64, 'n');

describe.each(DIALECTS)('%s', async (dialect) => {
  const addKey = (table, parent) =>
    dialect === 'mysql'
      ? `alter table ${table} add extra integer, add foreign key (extra) ${cascades(parent)}`
      : `alter table ${table} add extra integer ${cascades(parent)}`;
  // Each case has a family of its own, as SQLite cannot drop a key again.
  const CASES = [
    ['a table with soft delete', 'notes', 'posts', true],
    ['the same, below a deleted child', 'notes', 'comments', true],
    ['the same, below a table without soft delete', 'notes', 'likes', true],
    ['a second key of a table without soft delete', 'likes', 'posts', false],
  ].map((parts, family) => [...parts, family]);
  const app = await softProject(
    dialect,
    CASES.map(
      (_, n) => `${softTable(`posts${n}`)} ${softTable(`notes${n}`)}
      ${softTable(`comments${n}`, { post: `posts${n}` })}
      ${softTable(`likes${n}`, { post: `posts${n}` }, { options: null })}`,
    ).join('\n') +
      `${softTable('lone')} ${softTable('named')}
      export const odd = anyTable('Odd One', { id: integer().primaryKey(), key: integer('${LONG}') }, (t) => [
        core.foreignKey({ name: 'odd_key', columns: [t.key], foreignColumns: [named.id] }).onDelete('cascade')]);
      export const below = anyTable('below', { odd: integer(), ...auditColumns() }, (t) => [
        core.foreignKey({ name: 'below_key', columns: [t.odd], foreignColumns: [odd.id] }).onDelete('cascade')]);`,
  );
  const purge = (table, options) => app.purge(app.db, app[table], { where: sql`true`, ...options });

  test.each(CASES)('purge refuses a key of %s, and takes nothing', async (_, child, parent, isSoft, n) => {
    await app.run(
      addKey(child + n, parent + n),
      `insert into posts${n} (id) values (1)`,
      parent === 'posts' ? 'select 1' : `insert into ${parent}${n} (id, post) values (1, 1)`,
      `insert into ${child}${n} (id, extra) values (2, 1)`,
      mark(`posts${n}`, 'true'),
    );
    const error = await failure(() => purge(`posts${n}`, { dependents: isSoft }));
    expect(error.code).toBe('INVALID_DECLARATION');
    expect(error.message).toContain(`live rows of ${child}${n} through the ON DELETE CASCADE on its extra`);
    expect([await app.ids(`posts${n}`), await app.ids(child + n)]).toEqual([[1], [2]]);
  });

  test.each([
    ['another table has a declared key', 'mails', 'owner'],
    ['the trigger reads a column of the parent', 'files', 'id'],
    ['the table has a declared key to another parent', 'replies', 'owner'],
  ])('purge refuses a key on a column by whose name %s', async (_, child, column) => {
    const { db, project } = await deployedOn(
      dialect,
      `${softTable('users')} ${softTable('posts', { owner: 'users' })} ${softTable('files', { owner: 'users' }, { options: null })}
      ${softTable('mails', { sender: 'users' }, { options: null })} ${softTable('replies', { post: 'posts' }, { options: null })}`,
    );
    // Made anew, as SQLite adds no key to a column.
    const declared = { mails: ['sender', 'users'], files: ['owner', 'users'], replies: ['post', 'posts'] }[child];
    await db.query(`drop table ${child}`);
    await db.query(`create table ${child} (${column} integer, ${declared[0]} integer,
      foreign key (${declared[0]}) ${cascades(declared[1])}, foreign key (${column}) ${cascades('users')})`);
    const { users } = await project.tables();
    expect((await failure(() => app.purge(db, users, { where: sql`true` }))).message).toContain(
      `live rows of ${child} through the ON DELETE CASCADE on its ${column},`,
    );
  });

  test('the rows of a table outside the schema go only with dependents', async () => {
    await app.run(
      `create table by_hand (id integer, lone integer, foreign key (lone) ${cascades('lone')})`,
      'insert into lone (id) values (1)',
      'insert into by_hand values (1, 1)',
      mark('lone', 'true'),
    );
    expect((await failure(() => purge('lone'))).message).toMatch(/live rows of by_hand .*dependents: true/);
    expect(await app.ids('by_hand')).toEqual([1]);
    expect([await purge('lone', { dependents: true }), await app.ids('by_hand')]).toEqual([1, []]);
  });

  test.each([false, true])('declared keys with odd names pass, with dependents: %s', async (dependents) => {
    await app.run('insert into named (id) values (1)', mark('named', 'true'));
    expect(await purge('named', { dependents })).toBe(1);
  });
});

test.each(DIALECTS)('%s: a key that was made by hand is guarded once the schema declares it', async (dialect) => {
  const posts = softTable('posts');
  const { db, project } = await withRows(dialect, posts, {
    byHand: [
      'create table likes (id integer primary key, post integer, foreign key (post) references posts (id) on delete cascade)',
    ],
    rows: ['insert into posts (id) values (1)', 'insert into likes values (1, 1)', mark('posts', 'true')],
  });
  expect(await project.drift()).toMatchObject([{ kind: 'unfit', table: 'likes', name: 'post' }]);

  await project.schema(posts + softTable('likes', { post: 'posts' }, { options: null })).generate();
  const existing = /CREATE TABLE .likes.*?\n\);|ALTER TABLE .likes. ADD CONSTRAINT.*?;/gs;
  project.write(project.migrations().at(-1), project.lastMigration().replace(existing, 'SELECT 1;'));
  await project.expectClean(db);
  const { posts: table } = await project.tables();
  const purging = () => TARGETS[dialect].helpers.purge(db, table, { where: sql`true` });
  expect((await failure(purging)).message).toContain('purge() would take rows of it');
});

test("a key to one partition stops an ordinary role's purge, and a declared key from a partitioned table does not", async () => {
  const { db, project } = await projectOn(
    'postgresql',
    softTable('t') + softTable('kids', { t: 't' }, { options: null }),
  );
  await project.generate();
  const partitioned = project
    .lastMigration()
    .replace(
      /(CREATE TABLE "(t|kids)".*?\n\));/gs,
      '$1 PARTITION BY RANGE (id); CREATE TABLE $2_all PARTITION OF $2 DEFAULT;',
    );
  project.write(project.migrations().at(-1), partitioned);
  await project.migrate(db);
  const { role, url } = await createRole(db);
  await db.query(`grant select, delete on t to ${role}; insert into t (id) values (1), (2); ${mark('t', 'true')}`);
  const [{ t }, user] = [await project.tables(), await connect(url)];
  const purge = (id) => TARGETS.postgresql.helpers.purge(user, t, { where: sql`id = ${id}` });

  expect(await purge(1)).toBe(1);
  await db.query(`create table by_hand (t integer ${cascades('t_all')})`);
  expect((await failure(purge(2))).message).toContain('live rows of by_hand');
});

test('a table of the same name in another schema is not taken for the declared one', async () => {
  const app = await softProject('postgresql', softTable('t') + softTable('kids', { t: 't' }, { options: null }));
  await app.run(`create schema other; create table other.kids (t integer ${cascades('t')})`);
  expect((await failure(app.purge(app.db, app.t, { where: sql`true` }))).message).toContain('live rows of kids');
});

test("on SQLite, the mend for a key that makes drizzle-kit rebuild its table keeps that table's children", async () => {
  const schema = (keys) => softTable('posts') + softTable('notes', keys) + softTable('likes', { note: 'notes' });
  const app = await softProject('sqlite', schema({}).replace(/(anyTable\('notes', \{)/, '$1 post: integer(),'));
  await app.run(
    'alter table notes drop post',
    `alter table notes add post integer ${cascades('posts')}`,
    'insert into posts (id) values (1)',
    'insert into notes (id, post) values (1, 1)',
    'insert into likes (id, note) values (1, 1)',
  );
  const { project } = app;
  expect(await project.drift()).toMatchObject([{ kind: 'unfit', table: 'notes', name: 'post' }]);

  await project.schema(schema({ post: 'posts' })).generate();
  const rebuild = /PRAGMA foreign_keys=OFF;.*PRAGMA foreign_keys=ON;/s;
  project.write(project.migrations().at(-1), project.lastMigration().replace(rebuild, 'SELECT 1;'));
  await project.expectClean(app.db);
  await app.run(mark('posts', 'true'));
  expect(await app.deleted()).toBe('posts 1, notes 1, likes 1');
});
