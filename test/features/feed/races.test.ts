// FEED_CHANGES makes the runs longer.
import { setTimeout as sleep } from 'node:timers/promises';
import { gt } from 'drizzle-orm';
import { Temporal } from 'drizzle-stamps';
import { expect, test } from 'vitest';
import { connect, failure } from '../../support/database.js';
import { Reader } from '../../support/feed.js';
import { appOf, historyProject, recorded } from '../../support/history.js';
import { pgbouncer, startPgBouncer } from '../../support/pgbouncer.js';
import { Project } from '../../support/project.js';
import { startReplicated } from '../../support/replica.js';
import { randomFrom, runWriters } from '../../support/writers.js';

const CHANGES = Number(process.env.FEED_CHANGES ?? 4000);
const load = { rows: Math.max(300, CHANGES / 100), span: 25, isDone: ({ changes }) => changes >= CHANGES };

/** Reads beside the writers, from any of the databases. Now and then it forgets a page, as if it was killed before it saved. */
async function follow(app, databases, limit, writing) {
  const [reader, random] = [new Reader(app, undefined, limit), randomFrom(limit)];
  let done = false;
  writing.finally(() => (done = true));
  while (!done) {
    const db = databases[random(databases.length)];
    if (random(8) === 0) await app.changesSince(db, app.history, reader.cursor, { limit });
    if (!(await reader.page(db)).more) await sleep(random(10));
  }
  return reader;
}

async function expectCopies(app, readers, tally, db = app.db) {
  const rows = await app.db.select().from(app.posts).orderBy(app.posts.id);
  for (const reader of readers) {
    await reader.drain(db);
    expect([reader.delivered, reader.rows]).toEqual([tally.changes, rows]);
  }
  return rows;
}

test('three readers miss nothing of 32 writers, and polling updated_at does', {
  timeout: 300_000 + CHANGES * 3,
}, async () => {
  const app = await historyProject('postgresql');
  const { db, posts } = app;
  const writing = runWriters('postgresql', db.url, load);
  const pooled = pgbouncer || process.env.CI ? await startPgBouncer(db.url) : db.url;
  const connections = [connect(db.url), connect(db.url), connect(pooled, { prepare: false, max: 2 })];

  const polled = new Set();
  let last = Temporal.Instant.fromEpochMilliseconds(0);
  const skipped = new Set();
  async function poll() {
    // One snapshot shows what this poll gets, and which rows it has passed for good.
    for (const { id, updatedAt, isNew } of await db
      .select({ id: posts.id, updatedAt: posts.updatedAt, isNew: gt(posts.updatedAt, last) })
      .from(posts)) {
      const state = `${id} ${updatedAt.epochNanoseconds}`;
      if (isNew) polled.add(state);
      else if (!polled.has(state)) skipped.add(state);
      if (Temporal.Instant.compare(updatedAt, last) > 0) last = updatedAt;
    }
  }
  let done = false;
  const polling = (async () => {
    while (!done && skipped.size === 0) await poll();
  })();

  const readers = await Promise.all(
    [17, 100, 1000].map((limit, index) => follow(app, [connections[index]], limit, writing)),
  );
  done = true;
  await polling;
  const tally = await writing;
  await expectCopies(app, readers, tally);
  expect([tally.killed > 0, tally.rolledBack > 0, skipped.size > 0]).toEqual([true, true, true]);
});

test.skipIf(process.env.TEST_DATABASE_URL || process.env.TEST_CONTAINERS)(
  'on a physical replica',
  { timeout: 300_000 + CHANGES * 3 },
  async () => {
    const { primary, replica, catchUp } = await startReplicated();
    const project = new Project(recorded());
    await project.generate();
    await project.migrate(primary);
    await catchUp();
    const app = await appOf('postgresql', { db: primary, project });

    const writing = runWriters('postgresql', primary.url, { ...load, writers: 12 });
    const readers = await Promise.all([
      follow(app, [replica], 50, writing),
      follow(app, [replica, primary], 60, writing),
    ]);
    const tally = await writing;
    await catchUp();
    await expectCopies(app, readers, tally, replica);

    // A replica lists a savepoint's transaction as open, and a primary does not.
    const [[reader, steady], slow] = [readers, connect(primary.url)];
    await slow.query('begin; savepoint part; insert into posts (id) values (-9)');
    for (const [id, db] of [
      [-8, primary],
      [-7, replica],
    ]) {
      await primary.query(`insert into posts (id) values (${id})`);
      await catchUp();
      expect(await steady.drain(db)).toEqual([`insert ${id}`]);
    }

    // A replica that lags has nothing new. Once it is promoted without a change that a cursor saw, that is worthless.
    await replica.query("alter system set primary_conninfo = ''");
    await replica.query('select pg_reload_conf()');
    while ((await replica.query('select from pg_stat_wal_receiver')).length > 0) await sleep(20);
    await slow.query('commit');
    expect([await reader.drain(primary), await reader.drain(replica)]).toEqual([
      ['insert -9', 'insert -8', 'insert -7'],
      [],
    ]);
    await replica.query('select pg_promote()');
    for (const id of [-2, -3, -4]) {
      expect(await failure(reader.page(replica))).toMatchObject({ code: 'RESYNC_REQUIRED' });
      await replica.query(`insert into posts (id) values (${id})`);
    }
    expect(await steady.drain(replica)).toEqual(['insert -2', 'insert -3', 'insert -4']);
  },
);
