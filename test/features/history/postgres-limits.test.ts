// Rights, isolation levels, and the writes that PostgreSQL's triggers see late or never.
import { eq } from 'drizzle-orm';
import { describe, expect, test } from 'vitest';
import { connect, createRole, failure } from '../../support/database.js';
import { appOf, historyProject, moment, recorded } from '../../support/history.js';
import { deployedOn, projectOn } from '../../support/targets.js';

const insert = (id, title = 'a') => `insert into posts (id, title) values (${id}, '${title}')`;
const isWaiting = (db) =>
  expect
    .poll(
      () => db.query("select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'"),
      { timeout: 60_000 },
    )
    .toHaveLength(1);

describe('a source', async () => {
  const app = await historyProject('postgresql');
  const { db, posts, history, run, eraseHistory, versionsOf } = app;

  test('an erase needs UPDATE for columns, and DELETE for versions', async () => {
    const { role, url } = await createRole(db);
    await run(insert(1), `grant select on posts_history to ${role}`);
    const user = connect(url);
    for (const [right, options] of [
      ['update', { columns: ['title'] }],
      ['delete', {}],
    ]) {
      const erase = () => eraseHistory(user, history, { id: 1 }, options);
      expect((await failure(erase)).message).toContain('permission denied');
      await run(`grant ${right} on posts_history to ${role}`);
      expect(await erase()).toBe(1);
      await run(`revoke ${right} on posts_history from ${role}`);
    }
  });

  test('a lock on the row keeps other writes from recording a value between its erase and its replacement', async () => {
    await run(insert(2, 'secret'));
    let writing;
    await connect(db.url).transaction(async (tx) => {
      await tx.select().from(posts).where(eq(posts.id, 2)).for('update');
      await eraseHistory(tx, history, { id: 2 }, { columns: ['title'] });
      writing = connect(db.url).query('update posts set views = 1 where id = 2');
      await isWaiting(db);
      await tx.update(posts).set({ title: 'nobody' }).where(eq(posts.id, 2));
    });
    await writing;
    expect((await versionsOf(db, history, { id: 2 })).map(({ row }) => row.title)).toEqual([null, 'nobody', 'nobody']);
  });

  test('an erase and a TRUNCATE are refused under SERIALIZABLE', async () => {
    const refusal = async (work) => (await failure(db.transaction(work, { isolationLevel: 'serializable' }))).message;
    expect(await refusal((tx) => eraseHistory(tx, history, { id: 2 }))).toContain('could miss new versions');
    expect(await refusal((tx) => tx.execute('truncate posts'))).toContain('could miss rows');
  });

  test("a function that writes one of its statement's rows again makes one version of two", async () => {
    await run(
      insert(3),
      `create function again(key int) returns int language sql as $$ update posts set title = 'c' where id = key returning id $$`,
    );
    expect(await app.logOf("update posts set title = 'b' where id = 3 returning again(id)")).toEqual(['update 3 c']);
  });

  test('after the clock is set back, an update of several rows goes back once another write has come between', async () => {
    await run(insert(4), insert(5), "update posts_history set history_at = '2100-01-01' where id = 4", insert(6));
    await run("update posts set title = 'b' where id in (4, 5)");
    const [first, second] = await versionsOf(db, history, { id: 4 });
    expect(second.at.epochMilliseconds).toBeLessThan(first.at.epochMilliseconds);
  });
});

test('a policy that is linked to a history opens it, but not to a prune', async () => {
  const app = await historyProject(
    'postgresql',
    `${recorded({ extra: "core.pgPolicy('all', { using: sql`true` })" })}
    export const open = core.pgPolicy('open', { using: sql\`id = 1\` }).link(history);`,
  );
  const { db, history } = app;
  const { role, url } = await createRole(db);
  await app.run(insert(1), insert(2), `grant all on posts_history to ${role}`);
  const user = connect(url);
  const seen = async (id) => (await app.versionsOf(user, history, { id })).length;
  expect([await seen(1), await seen(2)]).toEqual([1, 0]);
  expect((await app.changesSince(user, history)).changes).toMatchObject([{ row: { id: 1 } }]);
  expect((await failure(app.pruneHistory(user, history, { before: await moment() }))).message).toContain(
    'row-level security',
  );
  expect(await app.project.drift()).toEqual([]);
});

test('a migration that gives baselines needs READ COMMITTED, and writers wait for it', async () => {
  const { db, project } = await deployedOn('postgresql', recorded({ options: null }));
  await db.query(insert(1));
  await project.schema(recorded()).generate();
  const migrating = connect(db.url);
  for (const level of ['repeatable read', 'serializable']) {
    await migrating.query(`set default_transaction_isolation = '${level}'`);
    expect((await failure(project.migrate(migrating))).message).toContain('Migrate under READ COMMITTED');
  }
  await migrating.query(`begin isolation level read committed; ${project.lastMigration()}`);
  const writing = connect(db.url).query(insert(2));
  await isWaiting(db);
  await migrating.query('commit');
  await writing;
  expect(await (await appOf('postgresql', { db, project })).log()).toEqual(['baseline 1 a', 'insert 2 a']);
});

test('truncating, detaching or attaching one partition is not recorded, and check --db mends that', async () => {
  const { db, project } = await projectOn('postgresql', recorded({ options: "forEach: 'row'" }));
  await project.generate();
  const partitions = `) partition by list (id); create table one partition of posts for values in (1); create table two partition of posts for values in (2);`;
  project.write(
    project.migrations()[0],
    project.lastMigration().replace(/(CREATE TABLE "posts" \(.*?\n)\);/s, `$1${partitions}`),
  );
  await project.migrate(db);
  const app = await appOf('postgresql', { db, project });
  await app.run(insert(1), insert(2));
  for (const [statement, mended] of [
    ['truncate one', 'delete 1 a'],
    ['alter table posts detach partition two', 'delete 2 a'],
    ['alter table posts attach partition two for values in (2)', 'baseline 2 a'],
  ]) {
    expect(await app.logOf(statement)).toEqual([]);
    expect(await app.logOf(...(await project.drift()).flatMap(({ sql }) => sql))).toEqual([mended]);
  }
});
