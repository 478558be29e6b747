// What only PostgreSQL has: more kinds of write, partitions, schemas, roles and policies.
import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { connect, createRole, failure } from '../../support/database.js';
import { appOf, historyProject, moment, recorded } from '../../support/history.js';
import { withRows } from '../../support/no-loss.js';
import { line, succeed } from '../../support/project.js';
import { projectOn } from '../../support/targets.js';
import { KEYS } from '../../support/terminal.js';

const insert = (...rows) => `insert into posts (id, title) values ${rows.map((row) => `(${row})`).join(', ')}`;
const start = (options) => historyProject('postgresql', recorded(options));

describe.each(['statement', 'row'])('forEach %s', async (forEach) => {
  const options = `forEach: '${forEach}'`;
  const app = await start({
    options,
    columns: "title: text(), up: integer().references(() => posts.id, { onUpdate: 'cascade', onDelete: 'cascade' })",
  });

  test('COPY, MERGE and TRUNCATE', async () => {
    const copy = await app.db.$client`copy posts (id, title) from stdin`.writable();
    await once(copy.end('1\ta\n2\tb\n'), 'finish');
    expect(await app.log()).toEqual(['insert 1 a', 'insert 2 b']);
    const [{ merges }] = await app.db.query("select current_setting('server_version_num')::int >= 150000 as merges");
    const merged = await app.logOf(
      merges
        ? `merge into posts using (values (1), (2), (3)) given (id) on posts.id = given.id when matched and given.id = 1 then delete
          when matched then update set title = 'B' when not matched then insert (id, title) values (given.id, 'c')`
        : `with a as (delete from posts where id = 1), b as (update posts set title = 'B' where id = 2) ${insert("3, 'c'")}`,
    );
    expect(merged.sort()).toEqual(['delete 1 a', 'insert 3 c', 'update 2 B']);
    const isolated = await failure(app.db.$client.begin('isolation level repeatable read', (tx) => tx`truncate posts`));
    expect(isolated.message).toMatch(/Use DELETE, or READ COMMITTED/);
    expect((await app.logOf('truncate posts')).sort()).toEqual(['delete 2 B', 'delete 3 c']);
  });

  test('several writes to one row in one statement', async () => {
    await app.run(insert("1, 'a'"));
    expect(
      await app.logOf(
        "with gone as (delete from posts returning id) insert into posts (id, title) select id, 'b' from gone",
      ),
    ).toEqual(['delete 1 a', 'insert 1 b']);
    expect(
      await app.logOf(`do $$ begin update posts set title = 'c'; update posts set title = 'b'; delete from posts; ${insert("1, 'b'")};
        begin update posts set title = 'undone'; raise sqlstate '22000'; exception when others then null; end; end $$`),
    ).toEqual(['update 1 c', 'update 1 b', 'delete 1 b', 'insert 1 b']);
  });

  test('a key that cascades within its own table', async () => {
    await app.run('delete from posts', "insert into posts (id, title, up) values (1, 'a', 1), (2, 'b', 1)");
    const added = await app.logOf('update posts set id = 5 where id = 1');
    expect(['1', '2', '5'].map((id) => added.filter((line) => line.includes(id)))).toEqual([
      ['delete 1 a'],
      ['update 2 b'],
      ['insert 5 a', 'update 5 a'],
    ]);
    expect((await app.logOf('delete from posts where id = 5')).sort()).toEqual(['delete 2 b', 'delete 5 a']);
    expect(await app.project.drift()).toEqual([]);
  });

  test('keys that change places', async () => {
    const other = await start({ options });
    await other.run(
      'alter table posts drop constraint posts_pkey, add primary key (id) deferrable',
      insert("1, 'a'", "2, 'b'"),
    );
    const added = await other.logOf('update posts set id = 3 - id');
    expect(['1', '2'].map((id) => added.filter((line) => line.includes(id)))).toEqual([
      ['delete 1 a', 'insert 1 b'],
      ['delete 2 b', 'insert 2 a'],
    ]);
  });

  test('two rows that seem to have one key are refused', async () => {
    const other = await start({ options });
    const late = connect(other.db.url);
    await other.run(insert("1, 'old'", "2, 'b'"));
    await late.query('begin isolation level repeatable read; select 1');
    await other.run('delete from posts where id = 1');
    expect((await failure(late.query(insert("1, 'new'")))).code).toBe('40001');
    await late.query('rollback');
    await other.run(
      'alter table posts drop constraint posts_pkey, add primary key (id) deferrable initially deferred',
      insert("1, 'new'"),
    );
    const exchange = "update posts set id = 2 where title = 'new'; update posts set id = 1 where title = 'b'";
    expect((await failure(other.run(exchange))).message).toMatch(/Exchange keys in one statement/);
    expect(await other.log()).toEqual(['insert 1 old', 'insert 2 b', 'delete 1 old', 'insert 1 new']);
  });

  test('partitions', async () => {
    const { db, project } = await projectOn('postgresql', recorded({ options }));
    await project.generate();
    const partitions = `) partition by range (id); create schema far; create table low partition of posts for values from (0) to (10);
      create table far.high (updated_at timestamptz not null default now(), created_at timestamptz not null default now(), views int, title text, id int not null);
      alter table posts attach partition far.high for values from (10) to (20);`;
    project.write(
      project.migrations()[0],
      project.lastMigration().replace(/(CREATE TABLE "posts" \(.*?\n)\);/s, `$1${partitions}`),
    );
    await project.migrate(db);
    const { logOf, ...other } = await appOf('postgresql', { db, project });
    const added = (...statements) => logOf.apply(other, statements);
    expect(await added(insert("1, 'a'"), 'update posts set id = 11')).toEqual([
      'insert 1 a',
      'delete 1 a',
      'insert 11 a',
    ]);
    if (forEach === 'statement')
      return expect(await project.drift()).toMatchObject([
        { kind: 'unfit', mend: expect.stringContaining("forEach: 'row'") },
      ]);
    expect(await added("update far.high set title = 'b'", 'truncate posts')).toEqual(['update 11 b', 'delete 11 b']);
    expect(await project.drift()).toEqual([]);
  });
});

test('each tenant has its own history, whatever the search path and temporary tables of a writer', async () => {
  const { db, project } = await projectOn('postgresql', recorded());
  await project.generate();
  for (const tenant of ['public', 'a', 'b'])
    await db.query(`create schema if not exists ${tenant}; set search_path = ${tenant}; ${project.lastMigration()}`);
  const { history, versionsOf, pruneHistory, log } = await appOf('postgresql', { db, project });
  await db.query(`create temp table posts_history (like a.posts_history); create temp table posts (id int); insert into a.posts (id, title) values (1, 'a');
    update a.posts set id = 2; drop table pg_temp.posts_history, pg_temp.posts`);
  expect(await log('id', 'a.posts_history')).toEqual(['insert 1', 'delete 1', 'insert 2']);
  expect([await versionsOf(db, history, { id: 2 }), await log('id', 'public.posts_history')]).toEqual([[], []]);
  await db.query('set search_path = a');
  expect(await pruneHistory(db, history, { before: await moment() })).toBe(2);
  expect(
    await db.query(
      'select removals::int from a.stamps_histories union all select removals::int from b.stamps_histories',
    ),
  ).toEqual([{ removals: 1 }, { removals: 0 }]);
});

test('writers need no right on history, and readers only SELECT', async () => {
  const app = await start();
  const { role, url } = await createRole(app.db);
  await app.run(`grant select, insert, update, delete, truncate on posts to ${role}`);
  const user = connect(url);
  await user.query(`${insert("1, 'a'")}; update posts set id = 2; truncate posts`);
  expect(await app.log('id')).toEqual(['insert 1', 'delete 1', 'insert 2', 'delete 2']);
  expect((await failure(user.query('select from posts_history'))).code).toBe('42501');

  await app.run(`grant select on posts_history to ${role}`);
  const before = await moment();
  expect(await user.select().from(await app.asOf(user, app.history, before))).toEqual([]);
  expect((await failure(user.query('delete from stamps_histories'))).code).toBe('42501');
  // As pg_dump reads.
  await user.query('set row_security = off; table stamps_histories');
  expect((await failure(app.pruneHistory(user, app.history, { before }))).message).toMatch(/Grant it DELETE/);
  await app.run(`grant delete on posts_history to ${role}`);
  expect(await app.pruneHistory(user, app.history, { before })).toBe(4);
});

test('under row-level security history is closed, and whole even if the policy binds the owner', async () => {
  const { db, project } = await projectOn('postgresql');
  const [owner, user] = [await createRole(db), await createRole(db)];
  await db.query(
    `grant all on schema public to ${owner.role}; grant create on database ${new URL(db.url).pathname.slice(1)} to ${owner.role}`,
  );
  const asOwner = connect(owner.url);
  const extra = `core.pgPolicy('own', { using: sql\`current_user = '${user.role}'\` })`;
  await project.schema(recorded({ extra, options: null })).generate();
  await project.migrate(asOwner);
  await db.query(`alter table posts force row level security; ${insert("1, 'a'")}`);
  await project.schema(recorded({ extra })).generate();
  await project.migrate(asOwner);
  await db.query(`grant all on posts, posts_history to ${user.role}`);

  const asUser = connect(user.url);
  const app = await appOf('postgresql', { db, project });
  await asUser.query(
    "do $$ begin update posts set title = 'b'; update posts set title = 'c'; update posts set id = 2; end $$; truncate posts",
  );
  expect(await app.log()).toEqual([
    'baseline 1 a',
    'update 1 b',
    'update 1 c',
    'delete 1 c',
    'insert 2 c',
    'delete 2 c',
  ]);
  expect(await app.versionsOf(asUser, app.history, { id: 1 })).toEqual([]);
  expect((await failure(app.eraseHistory(asUser, app.history, { id: 1 }))).message).toMatch(/row-level security/);
  expect(await project.drift()).toEqual([]);

  await db.query(`create function again() returns trigger language plpgsql as $$ begin ${insert("old.id, 'back'")}; return null; end $$;
    create trigger again after delete on posts for each row execute function again()`);
  await asUser.query(insert("3, 'a'"));
  await asUser.query('delete from posts');
  expect((await app.log()).slice(-3)).toEqual(['insert 3 a', 'delete 3 a', 'insert 3 back']);
  expect(await project.drift()).toMatchObject([{ kind: 'unfit', name: 'again' }]);
  await db.query('drop trigger again on posts; alter table posts_history disable row level security');
  expect(await project.drift()).toMatchObject([{ kind: 'altered', name: 'posts_history' }]);
});

test('history moves with its source to another schema, and lets the old one go', async () => {
  const inSchema = (name) =>
    `export const ${name} = pgSchema('${name}'); ${recorded().replace('anyTable', `${name}.table`)}`;
  const app = await withRows('postgresql', recorded(), { rows: [insert("1, 'a'")] });
  const then = await moment();
  await app.applies(inSchema('blog'), KEYS.second);
  await app.applies(inSchema('news'), KEYS.second);
  await app.db.query("update news.posts set title = 'b'");
  await app.applies(recorded(), KEYS.second);
  const { db, history, asOf, log } = await appOf('postgresql', app);
  expect(await log()).toEqual(['insert 1 a', 'update 1 b']);
  expect(await db.select().from(await asOf(db, history, then))).toMatchObject([{ title: 'a' }]);
});

test("an enum's labels: one that only history holds cannot go", async () => {
  const schema = (labels) =>
    `export const mood = core.pgEnum('mood', [${labels}]); ${recorded({ columns: 'title: mood()' })}`;
  const app = await withRows('postgresql', schema("'a', 'b'"), {
    rows: [insert("1, 'a'"), "update posts set title = 'b'"],
  });
  await app.applies(schema("'b', 'c', 'a'"));
  await app.applies(schema("'b', 'a'"));
  await app.migrationStops(schema("'b'"), /posts_history\.title holds a value that .*mood.* would change/);
  await app.pushRefuses(schema("'b'"), /posts_history\.title holds a value that an enum without 'a' would change/);
});

test.each(['uuid', 'integer'])('%s actors can come after history', async (type) => {
  const app = await withRows('postgresql', recorded(), { rows: [insert("1, 'a'")] });
  await app.applies(recorded({ stamps: `actor: { type: '${type}' }` }));
  expect(await app.db.query('select pg_typeof(history_by)::text as type from posts_history')).toEqual([{ type }]);
});

test('push drops a schema whose history is discarded, and puts the notes back if it is stopped', async () => {
  const other = "export const other = pgTable('other', { id: integer() });";
  const blog = `export const blog = pgSchema('blog'); ${recorded().replace('anyTable', 'blog.table')}`;
  const config = { schemaFilter: ['public', 'blog'], options: { discardHistory: ['blog.posts_history'] } };
  const { db, project } = await projectOn('postgresql', other + blog, config);
  await succeed(project.kit('push'));
  await db.query("insert into blog.posts (id, title) values (1, 'a')");
  await db.query('alter table blog.stamps_histories enable row level security');
  const read = () =>
    db.query('select n.*, relrowsecurity from blog.stamps_histories n join pg_class c on c.oid = n.tableoid');
  const notes = await read();
  await project.schema(other).interact(KEYS.first, 'push');
  expect(await read()).toEqual(notes);
  await succeed(project.interact(KEYS.second, 'push', '--force'));
  expect(await db.query("select from pg_namespace where nspname = 'blog'")).toEqual([]);
});

test('check --db reports a key whose collation was made to ignore case', async ({ skip }) => {
  const { db, run, project } = await historyProject(
    'postgresql',
    recorded({ options: '', stamps: null }).replace('id: integer()', 'id: text()'),
  );
  if ((await db.query("select from pg_collation where collprovider = 'i'")).length === 0)
    skip('needs a server with ICU');
  await run(
    "create collation blind (provider = icu, locale = 'und-u-ks-level2', deterministic = false)",
    'alter table posts alter id type text collate blind',
  );
  expect(await project.drift()).toMatchObject([{ kind: 'unfit', name: 'id' }]);
});

test('an ordinary table in its place keeps the versions', async () => {
  const app = await withRows('postgresql', recorded({ stamps: null }), { rows: [insert("1, 'a'")] });
  const kept = `export const kept = pgTable('posts_history', {
    historyId: core.bigserial('history_id', { mode: 'number' }).primaryKey(),
    historyOperation: core.text('history_operation').notNull(), historyAt: utcTimestamp('history_at').notNull(),
    historyBy: core.text('history_by'), historyErased: core.text('history_erased'),
    historyTransaction: core.bigint('history_transaction', { mode: 'number' }).notNull(),
    id: integer(), title: text(), views: integer() });`;
  const { posts_history } = await app.applies(recorded({ stamps: null, options: null }) + kept);
  expect(posts_history).toEqual(app.before.posts_history);
});

test('a second push of many types changes nothing, and keeps the notes', async () => {
  const columns = `title: text(), a: core.varchar({ length: 5 }).array(), b: mood(), c: core.numeric({ precision: 5, scale: 2 }), d: core.doublePrecision(),
    e: core.time({ withTimezone: true }), f: core.interval(), g: core.serial(), h: core.char(), i: timestamp({ precision: 3 }), j: core.uuid(), k: core.numeric({ precision: 5 }), l: mood().array()`;
  const schema = `export const mood = core.pgEnum('Mood', ['a']); ${recorded({ columns })}`;
  const app = await withRows('postgresql', schema, { rows: [insert("1, 'a'")], push: true });
  const { output } = await succeed(app.project.kit('push', ...(line === '0.x' ? ['--force'] : [])));
  expect(output).not.toContain('stamps_histories');
  expect(await (await appOf('postgresql', app)).log()).toEqual(['insert 1 a']);
  expect(await app.project.check('--db')).toEqual([]);
});

test('a transaction that began first and wrote last comes last', async () => {
  const app = await start();
  await app.run(insert("1, 'a'"));
  const early = connect(app.db.url);
  await early.query('begin; select pg_current_xact_id()');
  await app.run("update posts set title = 'b'");
  const between = await moment();
  await early.query("update posts set title = 'c'; commit");
  expect(await app.log('title')).toEqual(['insert a', 'update b', 'update c']);
  expect(await app.db.select().from(await app.asOf(app.db, app.history, between))).toMatchObject([{ title: 'b' }]);
});
