// What is written today, in migrations and in the database. Other programs and later releases read it.
import { createHash } from 'node:crypto';
import { eraseHistory } from 'drizzle-stamps/pg';
import { expect, test } from 'vitest';
import { connect, createRole } from '../support/database.js';
import { Project, withDatabase } from '../support/project.js';
import { DIALECTS, deployedOn } from '../support/targets.js';

const hex = (algorithm, text) => createHash(algorithm).update(text).digest('hex').slice(0, 8);
const UNUSUAL = 'A Tenant-With a name of over thirty letters';
const counted = (make, name) => `${make}('${name}', { kind: text(), n: scopedCounter({ within: ['kind'] }) })`;
const AUDITED = `export const posts = anyTable('posts', { id: integer().primaryKey(), odd: text('a <b>'), ...auditColumns() });`;

const { db, project } = await withDatabase(`${AUDITED}
  export const history = stamps.historyOf(posts);
  export const usual = pgSchema('acme'), unusual = pgSchema('${UNUSUAL}');
  export const a = ${counted('pgTable', 'a')}, b = ${counted('usual.table', 'b')}, c = ${counted('unusual.table', 'c')};`);
await project.generate();
await project.migrate(db);

const list = async (select) => (await db.query(select)).flatMap(Object.values);
const columnsOf = async (table) =>
  (
    await list(`select attname from pg_attribute where attrelid = '${table}'::regclass and attnum > 0 order by attnum`)
  ).join();
const stores = () => list("select nspname from pg_namespace where nspname ^@ 'drizzle_stamps' order by 1");

test("a block's header names its object, counts its statements and holds their hash", () => {
  const chunks = project.lastMigration().split('--> statement-breakpoint');
  const at = chunks.findIndex((chunk) => chunk.includes('"name":"stamps_on_update"'));
  const [, json, first] = /^\s*-- drizzle-stamps v2 create (.*?)\n(.*)$/s.exec(chunks[at]);
  expect(JSON.parse(json)).toEqual({
    kind: 'trigger',
    table: 'posts',
    name: 'stamps_on_update',
    function: expect.stringMatching(/^stamps_posts_on_update_[0-9a-f]{8}$/),
    hash: hex('sha256', JSON.stringify([first, chunks[at + 1].trim()])),
    statements: 2,
  });
  expect(first).toContain('-- Managed by drizzle-stamps. Change the schema, not this code.');
  expect(project.lastMigration()).toContain('{"kind":"history","table":"posts","name":"posts_history","key":["id"],');
});

test('each schema has its store of counts', async () => {
  expect(await stores()).toEqual([
    'drizzle_stamps',
    `drizzle_stamps_a_tenant_with_a_name_of_over_t_${hex('md5', UNUSUAL)}`,
    'drizzle_stamps_acme',
  ]);
  expect(await columnsOf('drizzle_stamps.counters')).toBe('counted,counter,scope,highest');
  expect(
    await db.query(
      "select counted::text, counter, noted_in = 'a'::regclass as here, names, places from drizzle_stamps.counted_columns",
    ),
  ).toEqual([{ counted: 'a', counter: 'n', here: true, names: ['n', 'kind'], places: [2, 1] }]);
});

test('a second owner in one schema gets a store of its own', async () => {
  const { role, url } = await createRole(db);
  await db.query(
    `grant create on database ${new URL(url).pathname.slice(1)} to ${role}; grant create on schema public to ${role}`,
  );
  const second = new Project(`export const d = ${counted('pgTable', 'd')};`);
  await second.generate();
  await connect(url).query(second.lastMigration().replaceAll('--> statement-breakpoint', '\n'));
  expect(await stores()).toContain(`drizzle_stamps_${hex('md5', role)}`);
});

test('a history table, its indexes and its notes', async () => {
  expect(await columnsOf('posts_history')).toBe(
    'history_id,history_operation,history_at,history_by,history_erased,history_transaction,id,a <b>,created_at,updated_at',
  );
  expect(await list("select indexname from pg_indexes where tablename = 'posts_history' order by 1")).toEqual(
    ['feed', 'pkey', 'row'].map((suffix) => `posts_history_${suffix}`),
  );
  expect(await columnsOf('stamps_histories')).toBe(
    'history,began_at,pruned_before,removals,removed_id,removed_transactions',
  );
  await db.query('insert into posts values (1, \'x\'); update posts set "a <b>" = null');
  await eraseHistory(db, (await project.tables()).history, { id: 1 }, { columns: ['odd'] });
  expect(await list('select history_erased from posts_history order by history_id limit 1')).toEqual(['<a%20%3Cb%3E>']);
});

test('the notes remember the 100 highest transactions that lost a version', async () => {
  await db.query(`insert into posts_history (history_operation, history_at, history_transaction, id)
    select 'insert', now(), n, -1 from generate_series(1, 120) n`);
  await db.query('delete from posts_history where id = -1');
  const [kept] = await db.query(
    'select count(*)::int, min(n)::int from stamps_histories, unnest(removed_transactions) n',
  );
  expect(kept).toEqual({ count: 100, min: 21 });
});

test.runIf(DIALECTS.includes('mysql'))("MySQL's triggers start with our label", async () => {
  const { db } = await deployedOn('mysql', AUDITED);
  const labels = (await db.query('show triggers')).map(({ Statement }) => Statement.split(' ')[0]);
  expect(new Set(labels)).toEqual(new Set(['drizzle_stamps:']));
});

test("SQLite's triggers have our form of name, and its two tables are empty after a write", async () => {
  const { db } = await deployedOn('sqlite', AUDITED);
  await db.query('insert into posts (id) values (1)');
  await db.query('update posts set id = 2');
  const names = (await db.query("select name from sqlite_master where type = 'trigger'")).map(({ name }) => name);
  expect(new Set(names.map((name) => /^stamps_.+_[0-9a-f]{8}$/.test(name)))).toEqual(new Set([true]));
  expect(await db.query('select name, value from stamps_session union all select id, 1 from stamps_marks')).toEqual([]);
});
