import { execFileSync } from 'node:child_process';
import { sql } from 'drizzle-orm';
import { integer, pgTable } from 'drizzle-orm/pg-core';
import { installTriggers } from 'drizzle-stamps/kit';
import { auditColumns, trigger } from 'drizzle-stamps/pg';
import { expect, test } from 'vitest';
import { catalogOf, createDatabase, failure } from '../support/database.js';
import { drivers } from '../support/drivers.js';
import { expectStamping, line, Project, posts, succeed, withDatabase } from '../support/project.js';
import { KEYS } from '../support/terminal.js';

test('push installs, updates and removes triggers, also where they would block it', async () => {
  const { db, project } = await withDatabase(posts());
  for (const schema of [posts(), posts(`{ precision: 3, clock: 'statement' }`)]) {
    await succeed(project.schema(schema).kit('push', '--force'));
    await expectStamping(db, 'posts');
    expect(await project.drift()).toEqual([]);
  }
  await succeed(
    project.schema(posts(`{ precision: 3, clock: 'statement', updatedAt: 'changed' }`)).interact(KEYS.second, 'push'),
  );
  await expectStamping(db, 'posts', { updated: 'changed' });

  await succeed(project.schema(`export const posts = pgTable('posts', { id: integer() });`).kit('push', '--force'));
  expect(await catalogOf(db)).toEqual(['posts id integer f']);
  expect(project.folder()).toBeNull();
});

test('a second push changes nothing', async () => {
  const columns = `a: utcTimestamp().defaultNow(), b: utcTimestamp({ withTimezone: false }).defaultNow(), c: utcTimestamp({ precision: 3 }),
    d: utcTimestamp().array(), e: utcTimestamp({ withTimezone: false }).default('2024-01-02T03:04:05.12Z')`;
  const { project } = await withDatabase(
    posts(`{ precision: 3 }`, columns) + posts(`{ clock: 'wall' }`).replaceAll('posts', 'other'),
  );
  await succeed(project.kit('push'));
  expect((await succeed(project.kit('push', '--verbose'))).stdout).toMatch(
    /No changes detected.*triggers are up to date/s,
  );
});

test('a declined, cancelled or failed push installs nothing and loses nothing', async () => {
  const { db, project } = await withDatabase(posts());
  await succeed(project.kit('push'));
  await db.query(`insert into posts (id) values (1), (1)`);
  const before = await catalogOf(db);

  project.schema(posts('{ updatedAt: false }'));
  expect(await project.interact(KEYS.first, 'push')).toMatchObject({ status: 0, prompts: 1 });
  expect(await catalogOf(db)).toEqual(before);
  expect((await project.interact(KEYS.interrupt, 'push')).status).not.toBe(0);
  expect(await catalogOf(db)).toEqual(before);

  project.schema(`export const posts = pgTable('posts', { id: integer(), title: text(), ...auditColumns({ triggers: false }) },
    (t) => [pg.uniqueIndex('duplicated').on(t.id)]);`);
  expect(await project.kit('push')).toMatchObject({ status: 1, stderr: expect.stringContaining('did not go through') });
  expect(await catalogOf(db)).toEqual(before);
});

test('a write is not stamped while push has lifted its trigger', async () => {
  const { db, project } = await withDatabase(posts());
  await succeed(project.kit('push'));
  await db.query("insert into posts (id, updated_at) values (1, '2001-01-01Z')");
  const update = "update posts set title = 'a' returning updated_at > '2020-01-01Z' as stamped";
  let meanwhile;
  const write = () => {
    meanwhile = execFileSync('psql', [db.url, '-qAtc', update], { encoding: 'utf8' });
  };
  await succeed(project.schema(posts('{ updatedAt: false }')).interact([write, ...KEYS.first], 'push'));
  expect([meanwhile, await db.query(update)]).toEqual(['f\n', [{ stamped: true }]]);
});

test('push renames a table and drops a schema without leaving a function', async () => {
  const inSchema = `export const s = pgSchema('s'); export const t = s.table('t', { id: integer(), ...auditColumns() });`;
  const { db, project } = await withDatabase(posts() + inSchema, { schemaFilter: ['public', 's'] });
  await succeed(project.kit('push'));
  await succeed(project.schema(posts()).interact(KEYS.second, 'push'));
  await succeed(project.schema(posts().replace(`'posts'`, `'articles'`)).interact(KEYS.second, 'push'));
  await expectStamping(db, 'articles');
  expect(await db.query(`select proname from pg_proc where proname like 'stamps%'`)).toEqual([
    { proname: expect.stringContaining('articles') },
  ]);
});

test('push says which tables its filters left out', async () => {
  const { db, project } = await withDatabase(
    `${posts()} export const t = pgSchema('s').table('t', { ...auditColumns() });`,
    { schemaFilter: ['public'] },
  );
  expect((await succeed(project.kit('push'))).stdout).toContain('skipped, as push left it out: s.t');
  await expectStamping(db, 'posts');
});

test.each([
  ['auth', { schemaFilter: ['public'] }],
  ...(line === '1.x'
    ? [
        ['public', { tablesFilter: ['!other_*'] }],
        ['auth', {}, '.existing()'],
      ]
    : []),
])("push puts no trigger on %s's table that is there, but left out by %j %s", async (schema, config, modifier = '') => {
  const other = `export const auth = pgSchema('auth')${modifier};
    export const other = ${schema === 'auth' ? 'auth.table' : 'pgTable'}('other_users', { updated_at: timestamp() }); adoptStamps({ other });`;
  const { db, project } = await withDatabase(posts() + other, config);
  await db.query(`create schema auth; create table ${schema}.other_users (updated_at timestamp)`);
  expect((await succeed(project.kit('push'))).stdout).toMatch(/left it out: (auth\.)?other_users/);
  expect(await db.query('select tgrelid::regclass::text as name from pg_trigger')).toEqual([{ name: 'posts' }]);
  expect(await project.check('--db')).toEqual([]);
});

const table = pgTable('posts', { id: integer(), ...auditColumns() });
const bare = new Project(posts(), { wrap: false });
await bare.generate();

test.each(Object.keys(drivers))('installTriggers works on %s, and twice', async (driver) => {
  const db = await drivers[driver](bare);
  const query = async (text) => {
    const result = await db.execute(sql.raw(text));
    return [...(result.rows ?? result)];
  };
  await installTriggers(db, { table, notATable: 1 });
  const installed = await query('select xmin::text from pg_trigger');
  await installTriggers(db, { table });
  expect(await query('select xmin::text from pg_trigger')).toEqual(installed);
  await expectStamping({ query }, 'posts');
});

test('installTriggers is all or nothing', async () => {
  const db = await createDatabase();
  await bare.migrate(db);
  const before = await catalogOf(db);
  const absent = pgTable('zzz', { ...auditColumns() });
  expect((await failure(installTriggers(db, { table, absent }))).message).toContain(
    'zzz, stamps_on_update: its table does not exist',
  );
  expect((await failure(installTriggers(db, {}))).code).toBe('INVALID_OPTION');
  expect(await catalogOf(db)).toEqual(before);
});

test.runIf(line === '0.x')("installTriggers uses the database's casing", async () => {
  const db = await createDatabase({ casing: 'snake_case' });
  const cased = pgTable('cased', { viewCount: integer() });
  trigger(cased, 'seven', { timing: 'before', events: ['insert'], body: ({ NEW }) => sql`${NEW.viewCount} := 7` });
  await db.query('create table cased (view_count int)');
  await installTriggers(db, { cased });
  expect(await db.insert(cased).values({}).returning()).toEqual([{ viewCount: 7 }]);
});

test('a driver that we cannot follow is refused before anything is pushed, with the way through', async () => {
  const dbCredentials = { database: 'a', secretArn: 'b', resourceArn: 'c' };
  const project = new Project(posts(), { driver: 'aws-data-api', dbCredentials });
  await project.generate();
  for (const { status, output } of [await project.kit('push'), await project.stamps('check', '--db')]) {
    expect([status > 0, output]).toEqual([true, expect.stringMatching(/"aws-data-api".*changed nothing.*migrate/)]);
  }
});
