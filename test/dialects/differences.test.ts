// Where MySQL and SQLite give less than PostgreSQL, or give it in another way.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Temporal, toLabelled } from 'drizzle-stamps';
import { describe, expect, test } from 'vitest';
import { failure } from '../support/database.js';
import { table, withRows } from '../support/no-loss.js';
import { root } from '../support/sandbox.js';
import { DIALECTS, deployedOn, TARGETS } from '../support/targets.js';
import { KEYS } from '../support/terminal.js';

const OLD = '2001-01-01 00:00:00.000000';

describe.each(DIALECTS.filter((dialect) => /mysql|sqlite/.test(dialect)))('%s', async (dialect) => {
  const { helpers } = TARGETS[dialect];
  const schema = (options) => `
    ${table(`span: duration(), at: utcTimestamp({ ${options} }), n: described(integer(), { label: 'Count' }),
      ...auditColumns({ version: true, precision: 3, ${options} })`)}
    export const kids = anyTable('kids', { parent: integer().references(() => t.id) });
    touchParent(kids, t);`;
  const { db, project } = await deployedOn(dialect, schema(''));
  const { t } = await project.tables();
  await db.insert(t).values({ id: 1, span: Temporal.Duration.from({ months: 1, minutes: 2 }) });

  test('a duration is ISO text, and a column can have a label', async () => {
    expect(await db.query('select span from t')).toEqual([{ span: 'P1MT2M' }]);
    expect(toLabelled(t, { n: 1 })).toEqual({ Count: 1 });
  });

  test('touchParent stamps a parent with milliseconds once a child', async () => {
    await db.query('insert into kids values (1), (1), (1)');
    expect(await db.query('select version from t')).toEqual([{ version: 4 }]);
  });

  test.each(["migrateFrom: 'UTC'", 'withTimezone: false'])('%s changes nothing', async (options) => {
    await project.schema(schema(options)).generate();
    expect(project.migrations()).toHaveLength(1);
  });

  test('there are no counters, no arrays and no other zones to convert from', () => {
    expect([helpers.scopedCounter, helpers.utcTimestamp().array]).toEqual([undefined, undefined]);
    expect(() => helpers.utcTimestamp({ migrateFrom: 'Europe/Berlin' })).toThrow('cannot convert from a zone');
  });
});

describe('sqlite', async () => {
  const { auditColumns } = TARGETS.sqlite.helpers;
  const { db, project } = await deployedOn(
    'sqlite',
    `${table('title: text(), slug: text(), ...auditColumns({ version: true })')}
    export const log = anyTable('log', { entry: text() });
    trigger(t, 'log', { timing: 'after', events: ['update'], updateOf: [t.slug], body: sql\`INSERT INTO log VALUES ('slug')\` });`,
  );
  const { t } = await project.tables();
  const stored = async (columns) => (await db.query(`select ${columns} from t`))[0];
  const reset = async () => {
    await db.query('delete from t');
    await db.query(`insert into t (id, updated_at) values (1, '${OLD}')`);
  };

  test.each([1, 2])('a precision of %i is refused', (precision) => {
    expect(() => auditColumns({ precision })).toThrow('precision');
  });

  test('the clock has milliseconds, and returning() shows a stamp that the statement assigned', async () => {
    await reset();
    const updatedAt = Temporal.Instant.from('2011-01-01T00:00Z');
    const [returned] = await db.update(t).set({ updatedAt }).returning();
    expect(String(returned.updatedAt)).toBe(String(updatedAt));
    expect((await stored('updated_at')).updated_at).toMatch(/^20[2-9].*\.\d{3}000$/);
  });

  test('a write that waited for another process does not go back', async () => {
    await reset();
    const holder = `const db = require('better-sqlite3')(process.argv[1]);
      db.exec('begin immediate');
      console.log('locked');
      setTimeout(() => db.exec("update t set title = 'first'; update log set entry = (select updated_at from t); commit"), 50);`;
    await db.query("insert into log values ('')");
    await db.query('pragma busy_timeout = 60000');
    const child = spawn(process.execPath, ['-e', holder, db.url], { cwd: root });
    await once(child.stdout, 'data');
    await db.query("update t set title = 'second'");
    expect(await db.query("select title from t, log where entry > '2020' and updated_at >= entry")).toEqual([
      { title: 'second' },
    ]);
    await db.query('delete from log');
  });

  test("raw SQL turns stamping off with the entry ('off', 'on')", async () => {
    await reset();
    for (const statement of [
      'begin',
      "insert into stamps_session values ('off', 'on')",
      "update t set title = 'a'",
      'delete from stamps_session',
      'commit',
    ])
      await db.query(statement);
    expect(await stored('updated_at, version')).toEqual({ updated_at: OLD, version: 1 });
  });

  test('a trigger that updates its own row makes a second edit, which a declared trigger with updateOf sees', async () => {
    await reset();
    await db.query("update t set title = 'a'");
    await db.query(
      'create trigger slug after update of title on t begin update t set slug = new.title where id = new.id; end',
    );
    await db.update(t).set({ title: 'b' });
    expect([await stored('slug, version'), await db.query('select entry from log')]).toEqual([
      { slug: 'b', version: 4 },
      [{ entry: 'slug' }],
    ]);
  });

  test("stamps that were added to a table default to '', and so need their trigger", async () => {
    const { db, applies } = await withRows('sqlite', table(''), {});
    await applies(table('...auditColumns()'));
    for (const { name } of await db.query("select name from sqlite_master where type = 'trigger'"))
      await db.query(`drop trigger "${name}"`);
    await db.query('insert into t (id) values (1)');
    expect(await db.query('select created_at, updated_at from t')).toEqual([{ created_at: '', updated_at: '' }]);
  });

  test('during a push, an update through Drizzle fails', async () => {
    const { db, project } = await withRows('sqlite', table('note: text(), ...auditColumns()'), {
      rows: ["insert into t (note) values ('a')"],
      push: true,
    });
    const { t } = await project.tables();
    const update = () => db.update(t).set({ id: 1 }).run();
    let during;
    const attempt = () => {
      during = failure(update);
    };
    await project.schema(table('...auditColumns()')).interact([attempt, ...KEYS.first], 'push');
    expect((await during).message).toContain('no such table: stamps_session');
    expect(update().changes).toBe(1);
  });
});
