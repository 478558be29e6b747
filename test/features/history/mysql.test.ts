// What only MySQL and MariaDB have: collations that the schema does not know, zero dates and zoned timestamps.
import { describe, expect, test } from 'vitest';
import { failure, uniqueName } from '../../support/database.js';
import { appOf, historyProject, moment, recorded } from '../../support/history.js';
import { withRows } from '../../support/no-loss.js';
import { line } from '../../support/project.js';
import { isMariadb, mysqlUrl } from '../../support/targets.js';
import { KEYS } from '../../support/terminal.js';

/** A zone whose clocks went back at 01:00 UTC on 26 October 2025. Servers often have none loaded. */
async function zoneWithRepeatedHour(db) {
  const name = uniqueName();
  const { insertId: id } = await db.query("insert into mysql.time_zone (use_leap_seconds) values ('N')");
  await db.query(`insert into mysql.time_zone_name values ('${name}', ${id})`);
  await db.query(
    `insert into mysql.time_zone_transition_type values (${id}, 0, 3600, 0, 'W'), (${id}, 1, 7200, 1, 'S')`,
  );
  await db.query(`insert into mysql.time_zone_transition values (${id}, 1743296400, 1), (${id}, 1761440400, 0)`);
  return name;
}

describe.runIf(mysqlUrl)('mysql', () => {
  const byText = (options, length = 9) =>
    recorded({
      options,
      columns: `title: core.varchar({ length: ${length} }), mood: core.mysqlEnum(['a', 'b'])`,
    }).replace('id: integer()', 'id: text()');

  test.each([
    ['a key', 'alter table posts modify id varchar(255) collate utf8mb4_bin not null', ['A', 'a']],
    ['a table', 'alter table posts convert to character set utf8mb4 collate utf8mb4_unicode_ci', ['a', 'b']],
    ['a table in latin1', 'alter table posts convert to character set latin1 collate latin1_bin', ['A', 'a']],
  ])('history takes the collation of %s, and keeps it through a retype', async (_, byHand, [one, other]) => {
    const rows = [`insert into posts (id, title, mood) values ('${one}', 'é', 'b')`];
    const app = await withRows('mysql', byText(null), { byHand: [byHand], rows });
    await app.applies(byText(''));
    await app.db.query(`insert into posts (id, title) values ('${other}', 'ß')`);
    await app.applies(byText('', 40));
    const { db, history, pruneHistory, eraseHistory, log } = await appOf('mysql', app);
    expect(await pruneHistory(db, history, { before: await moment() })).toBe(0);
    expect(await eraseHistory(db, history, { id: other })).toBe(1);
    expect(await log('id, title, mood')).toEqual([`baseline ${one} é b`]);
  });

  test('check --db reports a collation that is changed afterwards', async () => {
    const { run, project } = await historyProject('mysql', byText(''));
    await run('alter table posts modify id varchar(255) collate utf8mb4_unicode_ci not null');
    expect(await project.drift()).toMatchObject([{ kind: 'unfit', name: 'id' }]);
  });

  test('a zero date gets its baseline', async () => {
    const dated = (options) => recorded({ options, columns: 'title: core.date()' });
    const rows = [
      "set sql_mode = ''",
      "insert into posts (id, title) values (1, '0000-00-00')",
      "set sql_mode = 'TRADITIONAL'",
    ];
    const app = await withRows('mysql', dated(null), { rows });
    await app.applies(dated(''));
    expect(await app.db.query('select cast(title as char) as day, @@sql_mode as mode from posts_history')).toEqual([
      { day: '0000-00-00', mode: expect.stringContaining('TRADITIONAL') },
    ]);
  });

  test('a TIMESTAMP in an hour that the session has twice is recorded and kept, and not restored wrongly', async () => {
    const columns = 'title: text(), createdAt: core.timestamp(), updatedAt: core.timestamp()';
    const schema = `${recorded({ columns, stamps: null })} adoptStamps(posts, { assigned: 'overwrite', skipUnchanged: true });`;
    const { db, run, history, restoreVersion } = await historyProject('mysql', schema);
    const seconds = async (table, column = 'createdAt') =>
      (await db.query(`select unix_timestamp(${column}) as s from ${table}`)).map(({ s }) => Number(s));
    await run(
      "set time_zone = '+00:00'",
      "insert into posts values (1, 'a', '2025-10-26 01:30:00', '2025-10-26 01:30:00')",
    );
    await run(`set time_zone = '${await zoneWithRepeatedHour(db)}'`, 'update posts set title = title');
    expect(await seconds('posts', 'updatedAt')).toEqual([1761442200]);
    await db
      .query("update posts set createdAt = '2001-01-01'")
      .catch(({ message }) => expect(message).toContain('occurs twice'));
    await run("update posts set title = 'b'", 'delete from posts');
    expect(await seconds('posts_history')).toEqual(Array(3).fill(1761442200));
    expect((await failure(restoreVersion(db, history, 1))).message).toMatch(/createdAt .* occurs twice/);
    await run("set time_zone = '+00:00'");
    await restoreVersion(db, history, 1);
    expect(await seconds('posts')).toEqual([1761442200]);
  });

  test('a restore does not round a decimal in JSON', async () => {
    const { db, run, history, restoreVersion } = await historyProject(
      'mysql',
      recorded({ columns: 'title: core.json()' }),
    );
    await run("insert into posts (id, title) values (1, json_object('price', 12345678901234567.89))");
    if (await isMariadb(db)) await restoreVersion(db, history, 1);
    else expect((await failure(restoreVersion(db, history, 1))).message).toMatch(/title .* long decimal/);
    expect(await db.query('select cast(title as char) as text from posts')).toEqual([
      { text: '{"price": 12345678901234567.89}' },
    ]);
  });

  test.each([
    'core.real()',
    'core.timestamp({ fsp: 0 })',
    'core.boolean(), a: core.decimal(), b: core.decimal({ precision: 5 }), c: core.year(), d: core.decimal({ precision: 5, scale: 2 })',
    "core.float(), a: core.double(), b: core.mysqlEnum(['a', 'b']), c: core.char(), d: core.binary(), e: core.time()",
  ])('a second push is refused, or keeps the versions: %s', async (columns) => {
    const app = await withRows('mysql', recorded({ columns: `title: ${columns}` }), {
      rows: ['insert into posts (id) values (1)'],
      push: true,
    });
    await app.project.interact(KEYS.second, 'push', '--force');
    expect(await app.db.query('select id from posts_history')).toEqual([{ id: 1 }]);
  });

  test('push does not take text for JSON', async ({ skip }) => {
    const rows = ["insert into posts (id, title) values (1, '[1.10]')"];
    const app = await withRows('mysql', recorded({ columns: 'title: core.longtext()' }), { rows, push: true });
    if (line === '1.x' && (await isMariadb(app.db))) skip("MariaDB's JSON is text");
    await app.pushRefuses(recorded({ columns: 'title: core.json()' }), /push would/);
  });
});
