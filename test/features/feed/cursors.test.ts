// What a cursor looks like, what it outlives, and what is no change to the feed.
import { drizzle } from 'drizzle-orm/postgres-js';
import { describe, expect, test } from 'vitest';
import { connect, failure } from '../../support/database.js';
import { Reader } from '../../support/feed.js';
import { appOf, historyProject, recorded } from '../../support/history.js';
import { projectOn, TARGETS } from '../../support/targets.js';

const insert = (...ids) => `insert into posts (id) values ${ids.map((id) => `(${id})`)}`;

describe.each(['postgresql', 'sqlite'])('%s', async (dialect) => {
  const app = await historyProject(dialect, recorded({ options: "exclude: ['views']" }));
  const { db, project, history, run, changesSince, eraseHistory } = app;
  const reader = new Reader(app, db);

  test('an erase and an update of excluded columns are no change, and a row without versions is not delivered', async () => {
    await run(insert(1, 2));
    await reader.drain();
    await run('update posts set views = 1');
    await eraseHistory(db, history, { id: 1 }, { columns: ['title'] });
    await eraseHistory(db, history, { id: 2 });
    expect([await reader.drain(), await new Reader(app, db).drain()]).toEqual([[], ['insert 1']]);
    await run('delete from posts');
  });

  test('a page has 1,000 changes unless told otherwise, and its cursor is ASCII', async () => {
    await reader.drain();
    await run(insert(...Array.from({ length: 1001 }, (_, index) => index + 10)));
    const { changes, cursor, more } = await changesSince(db, history, reader.cursor);
    expect([changes.length, more, cursor]).toEqual([1000, true, expect.stringMatching(/^[\x21-\x7e]+$/)]);
  });

  test('a new type is no change, and a rename ends a cursor only on SQLite', async () => {
    await run("update posts set title = '7' where id = 10");
    await reader.drain();
    const columns = `title: ${dialect === 'sqlite' ? 'integer()' : 'core.varchar({ length: 9 })'}, views: integer()`;
    const restarted = async (options) => {
      await project.schema(recorded({ columns, options: `exclude: ['views'], ${options}` })).generateRename();
      await project.migrate(db);
      reader.history = (await project.tables()).history;
      return reader.drain(
        TARGETS[dialect].drizzle({ client: dialect === 'sqlite' ? db.$client : connect(db.url).$client }),
      );
    };
    expect(await restarted('')).toEqual([]);
    const renamed = restarted("name: 'past'");
    if (dialect === 'sqlite') expect((await failure(renamed)).code).toBe('RESYNC_REQUIRED');
    else expect(await renamed).toEqual([]);
  });
});

describe('PostgreSQL', async () => {
  const { db, project } = await projectOn(
    'postgresql',
    recorded().replace('id: integer()', "id: core.customType({ dataType: () => 'citext' })()"),
  );
  await db.query('create extension citext');
  await project.generate();
  await project.write(project.migrations()[0], project.lastMigration().replaceAll('"undefined".', '')).migrate(db);
  const app = await appOf('postgresql', { db, project });
  const { history, run, changesSince } = app;

  test('under citext, a key that changes its case is an update', async () => {
    await run(insert("'a'"), "update posts set id = 'A'");
    expect(await new Reader(app, db).drain()).toEqual(['insert a', 'update A']);
  });

  test('a cursor holds the ids of open transactions, and they reach the server as parameters', async () => {
    const slow = connect(db.url);
    await slow.query('begin');
    const [{ id }] = await slow.query('select pg_current_xact_id()::text as id');
    await run(insert("'b'"));
    const { cursor } = await changesSince(db, history);
    await slow.query('commit');
    const sent = [];
    const logged = drizzle({ client: db.$client, logger: { logQuery: (text, params) => sent.push({ text, params }) } });
    await changesSince(logged, history, cursor);
    const theId = new RegExp(`\\b${id}\\b`);
    expect(JSON.stringify(sent.map(({ params }) => params))).toMatch(theId);
    expect(sent.map(({ text }) => text).join()).not.toMatch(theId);
    expect(JSON.stringify(sent)).not.toContain(cursor);
  });

  test('a reader in its first pages can be told to start again though it has had what was removed', async () => {
    await run(insert("'c'", "'d'"));
    await app.eraseHistory(db, history, { id: 'd' });
    const reader = new Reader(app, db, 3);
    expect((await reader.page()).changes.at(-1).row.id).toBe('b');
    await app.eraseHistory(db, history, { id: 'b' });
    expect((await failure(reader.page())).code).toBe('RESYNC_REQUIRED');
  });

  test('so can one with an open transaction in its cursor, once versions of 100 later ones are gone', async () => {
    const [reader, slow] = [new Reader(app, db), connect(db.url)];
    await slow.query('begin; select pg_current_xact_id()');
    for (let id = 0; id < 100; id++) await run(insert(`'n${id}'`));
    await reader.drain();
    await slow.query('commit');
    await run("delete from posts_history where id like 'n%'");
    expect((await failure(reader.page())).code).toBe('RESYNC_REQUIRED');
  });
});
