// Where PostgreSQL's stamps meet rounding, handwritten triggers, policies and partitions.
import { eq, sql } from 'drizzle-orm';
import { installTriggers } from 'drizzle-stamps/kit';
import { withActor, withoutStamps } from 'drizzle-stamps/pg';
import { describe, expect, test } from 'vitest';
import { connect, createDatabase, createRole, failure } from '../../support/database.js';
import { createTables } from '../../support/fresh-database.js';
import { deployed, Project } from '../../support/project.js';

const OLD = "'2001-01-01Z'";
const TABLE = `const table = (name, options, more) =>
  pgTable(name, { id: integer().primaryKey(), title: text(), ...more, ...auditColumns(options) });`;
const { db, project } = await deployed(`${TABLE}
  export const users = pgTable('users', { id: integer().primaryKey() });
  const actor = { type: 'integer', references: () => users.id, onDelete: 'set null' };
  export const coarse = table('coarse', { precision: 3, clock: 'statement' });
  export const wall = table('wall', { clock: 'wall' }), bareWall = table('bare_wall', { clock: 'wall', triggers: false });
  export const skipping = table('skipping', { skipUnchanged: true, actor: true, version: true });
  export const keeping = pgTable('keeping', { id: integer(), ...auditColumns({ assigned: 'keep', actor: true }) });
  export const counted = table('counted', { actor: true }, { n: scopedCounter({ within: ['title'] }) });
  export const teams = table('teams', { actor });
  export const members = pgTable('members', {
    team: integer().references(() => teams.id), member: integer().references(() => users.id, { onDelete: 'cascade' }) });
  touchParent(members, teams);`);
const t = await project.tables();

test("the server's clock is rounded to the precision, so a stamp can be half a unit ahead", async () => {
  const leads = [];
  for (let id = 0; id < 60; id++) {
    const [{ lead }] = await db.query(`insert into coarse (id) values (${id})
      returning (extract(epoch from updated_at - statement_timestamp()) * 1e6)::int as lead`);
    leads.push(lead);
  }
  expect(Math.max(...leads)).toBeGreaterThan(0);
  expect(Math.max(...leads.map(Math.abs))).toBeLessThanOrEqual(500);
});

describe("with clock: 'wall'", () => {
  test('given stamps that both lie within the statement are made equal', async () => {
    expect(
      await db.query(`insert into wall (id, created_at, updated_at)
        select 1, statement_timestamp(), clock_timestamp() from pg_sleep(0.001) returning created_at = updated_at as equal`),
    ).toEqual([{ equal: true }]);
  });

  test('and no trigger, the two stamps of an insert can differ', async () => {
    await db.query('insert into bare_wall (id) select generate_series(1, 5000)');
    expect(await db.query('select from bare_wall where created_at <> updated_at limit 1')).toHaveLength(1);
  });
});

describe('skipUnchanged', () => {
  const reset = () => db.query(`delete from skipping; insert into skipping (id, updated_at) values (1, ${OLD})`);
  const isStamped = async () => (await db.query(`select from skipping where updated_at > ${OLD}`)).length === 1;
  async function besideTrigger(name, assignment, work) {
    await reset();
    await db.query(`create function mine() returns trigger language plpgsql as $$ begin ${assignment}; return new; end $$;
      create trigger ${name} before update on skipping for each row execute function mine()`);
    await work();
    await db.query('drop function mine cascade');
    return isStamped();
  }
  const idle = () => db.query('update skipping set id = id');

  test('takes a new updated_by for a change', async () => {
    await reset();
    await db.query("update skipping set updated_by = 'ada'");
    expect(await isStamped()).toBe(true);
  });

  test("sees a handwritten trigger's change only if that one's name sorts first", async () => {
    expect(await besideTrigger('stamps_a', "new.title := 'x'", idle)).toBe(true);
    expect(await besideTrigger('stamps_z', "new.title := 'x'", idle)).toBe(false);
  });

  test.each(['a', 'z'])('is defeated by the trigger %s that sets updated_at, as is withoutStamps', async (name) => {
    const quiet = () => withoutStamps(db, (tx) => tx.update(t.skipping).set({ title: 'x' }));
    for (const write of [idle, quiet]) expect(await besideTrigger(name, 'new.updated_at := now()', write)).toBe(true);
  });

  test("has no hooks, so without its trigger Drizzle's updates are not stamped", async () => {
    await reset();
    await db.query('alter table skipping disable trigger user');
    await db.update(t.skipping).set({ title: 'x' });
    await db.query('alter table skipping enable trigger user');
    expect(await db.query(`select version from skipping where updated_at = ${OLD}`)).toEqual([{ version: 1 }]);
  });
});

test("with assigned: 'keep', an assigned NULL is kept", async () => {
  await db.query("insert into keeping (id, updated_by) values (1, 'old')");
  await withActor(db, 'ada', (tx) => tx.update(t.keeping).set({ updatedBy: null }));
  expect(await db.query('select updated_by from keeping')).toEqual([{ updated_by: null }]);
});

test('inside withoutStamps an insert gets its number, but no actor', async () => {
  const insert = (tx) =>
    tx
      .insert(t.counted)
      .values([{ id: 1 }, { id: 2 }])
      .returning();
  expect(await withActor(db, 'ada', (tx) => withoutStamps(tx, insert))).toMatchObject(
    [1, 2].map((n) => ({ n, createdBy: null, updatedBy: null })),
  );
});

test('a write through the pool inside withActor has no actor', async () => {
  const pool = connect(db.url, { max: 2 });
  expect(await withActor(pool, 'ada', () => pool.insert(t.counted).values({ id: 3 }).returning())).toMatchObject([
    { updatedBy: null },
  ]);
});

test.each([2, null])('a user whose deletion stamps a row cannot be its actor, but %s can', async (other) => {
  await db.query(`truncate users cascade; insert into users values (1), (2);
    insert into teams (id) values (1); insert into members values (1, 1)`);
  const remove = (actor) => withActor(db, actor, (tx) => tx.delete(t.users).where(eq(t.users.id, 1)));
  expect((await failure(remove(1))).code).toBe('23503');
  await remove(other);
  expect(await db.query('select updated_by from teams')).toEqual([{ updated_by: other }]);
});

const family = await new Project(`${TABLE}
  export const parents = table('parents', { version: true });
  export const kids = table('kids', { actor: true }, { parent: integer() });
  export const links = table('links', { actor: true, updatedBy: false });
  touchParent(kids, parents, { columns: [kids.parent], references: [parents.id] });`).tables();
const versions = async (on) => (await on.query('select version from parents order by id')).map((row) => row.version);

describe('touchParent, for an owner who is no superuser', async () => {
  const admin = await createDatabase();
  const [owner, writer] = [await createRole(admin), await createRole(admin)];
  await admin.query(`create schema acme authorization ${owner.role}`);
  const [asOwner, asWriter] = [connect(owner.url), connect(writer.url)];
  for (const session of [admin, asOwner]) await session.query('set search_path = acme');
  await createTables(asOwner.query, family);
  await installTriggers(asOwner, family);
  await asOwner.query(`grant usage on schema acme to ${writer.role}; grant insert on kids to ${writer.role};
    insert into parents (id) values (1), (2), (3)`);

  test("runs the parent's triggers with the owner's rights and a path of its own", async () => {
    await asOwner.query(`create function note() returns trigger language plpgsql as
        $$ begin new.title := current_user || ': ' || current_setting('search_path'); return new; end $$;
      create trigger note before update on parents for each row execute function note()`);
    await asWriter.query('insert into acme.kids (id, parent) values (1, 1)');
    expect(await admin.query('select title from parents where id = 1')).toEqual([
      { title: `${owner.role}: pg_catalog, acme, public, pg_temp` },
    ]);
  });

  test('does not stamp a parent that a forced policy hides', async () => {
    await asOwner.query(`alter table parents enable row level security, force row level security;
      create policy visible on parents using (id <> 2)`);
    await asWriter.query('insert into acme.kids (id, parent) values (2, 2), (3, 3)');
    expect((await versions(admin)).slice(1)).toEqual([1, 2]);
  });
});

describe('on partitions', async () => {
  const parted = await createDatabase();
  const partition = (_, name, columns) => `create table ${name}${columns} partition by range (id);
    create table ${name}_low partition of ${name} for values from (0) to (100);
    create table ${name}_high partition of ${name} default;`;
  await createTables((text) => parted.query(text.replace(/CREATE TABLE "(kids|links)"(.*);/s, partition)), family);
  await installTriggers(parted, family);
  const asAda = (text) => withActor(parted, 'ada', async (tx) => [...(await tx.execute(sql.raw(text)))]);

  test('a parent is stamped only by statements that name the partitioned table', async () => {
    await parted.query(`insert into parents (id) values (1), (2);
      insert into kids (id, parent) values (1, 1); insert into kids_low (id, parent) values (2, 2)`);
    expect(await versions(parted)).toEqual([2, 1]);
  });

  test('a row that moves keeps its creation stamps', async () => {
    await parted.query(`insert into kids (id, created_at, created_by, updated_by) values (3, ${OLD}, 'old', 'old')`);
    expect(
      await asAda(
        `update kids set id = 300 where id = 3 returning created_at = ${OLD} as kept, created_by, updated_by`,
      ),
    ).toEqual([{ kept: true, created_by: 'old', updated_by: 'ada' }]);
  });

  test('an insert that brings its updated_by gets no creator', async () => {
    expect(await asAda("insert into kids (id, updated_by) values (4, 'bob') returning created_by")).toEqual([
      { created_by: null },
    ]);
  });

  test('without updated_by, a row that has no creator is credited to its mover', async () => {
    await parted.query('insert into links (id) values (1)');
    expect(await asAda('update links set id = 100 returning created_by')).toEqual([{ created_by: 'ada' }]);
  });
});
