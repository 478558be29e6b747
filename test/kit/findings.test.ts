// check is green on a healthy project, and what it advises on a broken one is followed here to the letter.
import { sql } from 'drizzle-orm';
import { describe, expect, test } from 'vitest';
import { afterFile, createDatabase, failure, uniqueName } from '../support/database.js';
import { startMysql } from '../support/mysql-server.js';
import { allRows, table, withRows } from '../support/no-loss.js';
import { deployed, line, Project, posts } from '../support/project.js';
import { connectMysql, DIALECTS, deployedOn, mysqlUrl, TARGETS } from '../support/targets.js';

const summary = (findings) => findings.map(({ kind, name }) => `${kind} ${name}`);

/** Runs the SQL of every finding, and expects that to mend them and to leave the rows alone. */
async function followSql({ db, project }, dialect, findings) {
  const before = await allRows(db, dialect);
  for (const statement of findings.flatMap(({ sql }) => sql)) await db.query(statement);
  expect([await project.drift(), await allRows(db, dialect)]).toEqual([[], before]);
}

describe.runIf(line === '0.x')('a journal out of order', () => {
  async function withLateEntry() {
    const app = await withRows('postgresql', posts(), { rows: ['insert into posts (id) values (1)'] });
    const { project } = app;
    await project.addByHand('create table late (id int);\ninsert into late values (1);');
    const setTime = (when) => {
      const journal = JSON.parse(project.read('drizzle/meta/_journal.json'));
      journal.entries[1].when = when;
      project.write('drizzle/meta/_journal.json', JSON.stringify(journal));
    };
    setTime(1000);
    return { ...app, setTime };
  }

  test('at its end is a finding, and the time that it names mends it', async () => {
    const { db, project, setTime, before } = await withLateEntry();
    const [finding] = await project.check();
    expect(finding.kind).toBe('out-of-order');
    setTime(Number(/\d{13}/.exec(finding.mend)));
    await project.expectClean(db);
    expect(await allRows(db, 'postgresql')).toEqual({ ...before, late: [{ id: 1 }] });
  });

  test('further back is a finding only for a database that skipped the migration', async () => {
    const { db, project, before } = await withLateEntry();
    await project.addByHand('select 1');
    await project.migrate(db);
    expect(await project.check()).toEqual([]);
    const findings = await project.check('--db');
    expect(findings).toMatchObject([{ kind: 'skipped', name: expect.stringMatching(/^0001/) }]);
    for (const statement of findings[0].sql) await db.query(statement);
    await project.expectClean(db);
    expect(await allRows(db, 'postgresql')).toEqual({ ...before, late: [{ id: 1 }] });

    const fresh = await createDatabase();
    await project.configure({ url: fresh.url }).expectClean(fresh);
  });
});

const HANDWRITTEN = {
  postgresql: (name, more) => [
    `create function ${name}() returns trigger language plpgsql as $$ begin new.updated_at := now(); ${more && 'new.n := 1;'} return new; end $$`,
    `create trigger ${name} before update on t for each row execute function ${name}()`,
  ],
  mysql: (name, more) => [
    `create trigger ${name} before update on t for each row set new.updated_at = coalesce(null, now()) ${more && ', new.n = 1'}`,
  ],
  sqlite: (name, more) => [
    `create trigger ${name} after update of n on t begin update t set updated_at = strftime('%Y-%m-%d %H:%M:%f000', 'now') where id = new.id; ${more && 'select 1;'} end`,
  ],
};

describe.each(DIALECTS.filter((dialect) => dialect !== 'turso'))('%s', (dialect) => {
  const ROW = 'insert into t (id) values (1)';

  test('a handwritten trigger is offered for dropping only if it does nothing else, and can be waived', async () => {
    const rows = [ROW, ...HANDWRITTEN[dialect]('alone', ''), ...HANDWRITTEN[dialect]('busy', 'more')];
    const app = await withRows(dialect, table('n: integer(), ...auditColumns()'), { rows });
    const findings = await app.project.check('--db');
    expect(findings.map(({ kind, name, sql }) => [kind, name, sql.length])).toEqual([
      ['doubled', 'alone', 1],
      ['doubled', 'busy', 0],
    ]);
    await app.project.addByHand(findings[0].sql[0]);
    await app.project
      .configure({ dialect, url: app.db.url, options: { waive: [{ kind: 'doubled', name: 'busy' }] } })
      .migrate(app.db);
    expect([await app.project.check('--db'), await app.project.check(), await allRows(app.db, dialect)]).toEqual([
      [],
      [],
      app.before,
    ]);
  });

  test.runIf(dialect !== 'sqlite')("a stamp's wrong or missing default is a finding", async () => {
    const rows = [
      ROW,
      "alter table t alter created_at set default '2001-01-01'",
      'alter table t alter updated_at drop default',
    ];
    const app = await withRows(dialect, table('...auditColumns()'), { rows });
    const findings = await app.project.drift();
    expect(summary(findings)).toEqual(['wrong-default created_at', 'wrong-default updated_at']);
    await followSql(app, dialect, findings);
  });

  test.runIf(dialect !== 'sqlite')(
    'so is the local clock in an adopted column without a zone, where the database is not in UTC',
    async () => {
      const [type, clock] =
        dialect === 'mysql' ? ['core.datetime({ fsp: 3 })', 'default(sql`(now(3))`)'] : ['timestamp()', 'defaultNow()'];
      const schema = (rest) => `${table(`updated_at: ${type}.${rest}`)} adoptStamps(t);`;
      const app = await withRows(dialect, schema(clock), { rows: [ROW] });
      const [finding] = await app.project.drift();
      expect(finding).toMatchObject({ kind: 'wrong-default', message: expect.stringContaining('not UTC') });
      expect(await app.applies(schema(`default(${/sql`.*`/.exec(finding.mend)})`))).toEqual(app.before);
    },
  );

  test.runIf(dialect === 'mysql')('so is a hook that writes a Date into an adopted TIMESTAMP there', async () => {
    const schema = (options, value = 'new Date()') =>
      `${table(`updated_at: core.timestamp().$onUpdate(() => ${value})`)} adoptStamps({ t }, { ${options} });`;
    const app = await withRows(dialect, schema('', 'sql`now()`'), { rows: [ROW] });
    expect(await app.project.drift()).toEqual([]);
    expect(summary(await app.project.schema(schema('')).drift())).toEqual(['unfit updated_at']);
    expect(await app.applies(schema('except: [t]'))).toEqual(app.before);
  });

  test('so is a storage that the values contradict', async () => {
    const schema = (storage) =>
      `${table(`updated_at: ${dialect === 'sqlite' ? 'integer()' : "core.bigint({ mode: 'number' })"}`)} adoptStamps(t, { storage: '${storage}' });`;
    const app = await withRows(dialect, schema('seconds'), { rows: ['insert into t values (1, 1701101010101)'] });
    expect(summary(await app.project.drift())).toEqual(['unfit updated_at']);
    expect(await app.applies(schema('milliseconds'))).toEqual(app.before);
  });
});

test('PostgreSQL: defaults that only read differently, or that are right in UTC, are no finding', async () => {
  const schema = `${table('...auditColumns()')} export const u = pgTable('u', { updated_at: timestamp().defaultNow() }); adoptStamps(u);`;
  const { db, project } = await deployed(schema);
  await db.query(
    `alter database ${new URL(db.url).pathname.slice(1)} set timezone = 'Etc/UTC'; alter table t alter created_at set default current_timestamp`,
  );
  expect(await project.drift()).toEqual([]);
});

test("SQLite: a default in another format than its column's is a finding", async () => {
  const stamp = (clock) => `integer({ mode: 'timestamp' }).default(sql\`(${clock})\`)`;
  const { project } = await deployedOn(
    'sqlite',
    `${table(`created_at: ${stamp('CURRENT_TIMESTAMP')}, updated_at: ${stamp("strftime('%s', 'now')")}`)} adoptStamps(t);`,
  );
  expect(summary(await project.drift())).toEqual(['wrong-default created_at']);
});

test('SQLite: migrations that lost their comments on the way, as under wrangler, are clean, and still ours', async () => {
  const { db, project } = await deployedOn('sqlite', table(''));
  await db.query('insert into t values (1)');
  await project.schema(table('...auditColumns({ actor: true })')).generate();
  db.$client.exec(project.lastMigration().replace(/--.*/g, ''));
  expect(await project.drift()).toEqual([]);
  const found = await project.schema(table('...auditColumns({ actor: true, triggers: false })')).drift();
  expect(found.filter(({ kind }) => kind === 'orphaned')).toHaveLength(3);
});

describe.runIf(mysqlUrl)('MySQL', () => {
  test('a trigger whose account is gone is a finding', async () => {
    const app = await withRows('mysql', table('...auditColumns()'), { rows: ['insert into t (id) values (1)'] });
    const { db, project } = app;
    const [{ Trigger: name }] = await db.query('show triggers');
    const [{ 'SQL Original Statement': original }] = await db.query(`show create trigger ${name}`);
    await db.query(`drop trigger ${name}`);
    await db.query(original.replace(/DEFINER=\S+/, `DEFINER=${uniqueName()}@localhost`));
    expect((await failure(db.query('update t set id = 1'))).errno).toBe(1449);
    const findings = await project.drift();
    expect(findings).toMatchObject([{ kind: 'disabled', message: expect.stringContaining('no longer exists') }]);
    await followSql(app, 'mysql', findings);
    await db.query('update t set id = 2');
  });

  test.runIf(!process.env.TEST_MYSQL_URL && line === '0.x')('a server that folds table names is clean', async () => {
    const server = await startMysql('--lower-case-table-names=1');
    afterFile(server.stop);
    await connectMysql(server.url).query('create database app');
    const db = connectMysql(server.url.replace(/mysql$/, 'app'));
    const project = new Project(
      `${table('...auditColumns()').replace("'t'", "'blogPosts'")}
      export const notes = anyTable('postNotes', { post: integer().references(() => t.id) }); touchParent(notes, t);`,
      { dialect: 'mysql', url: db.url },
    );
    await project.generate();
    await project.expectClean(db);
  });
});

test('any finding can be waived, and a waiver that matches nothing is reported', async () => {
  const project = new Project(
    `${posts()} ${posts().replaceAll('posts', 'notes')} export const bare = pgTable('bare', { id: integer() });`,
  );
  const check = async (...waive) =>
    (await project.configure({ options: { requireAudit: true, waive } }).check()).map(
      ({ kind, table, name }) => `${kind} ${table} ${name}`,
    );
  expect(await check({ kind: 'pending', name: 'stamps_on_update' }, { kind: 'unaudited', name: 'bare' })).toEqual([]);
  expect(
    await check(
      { kind: 'pending', name: 'stamps_on_update', table: 'posts' },
      { kind: 'unaudited', name: 'gone' },
      { kind: 'doubled', name: 'unseen' },
    ),
  ).toEqual(['pending notes stamps_on_update', 'unaudited bare undefined', 'unused-waiver undefined gone']);
  expect(
    (await project.configure({ options: { waive: [{ kind: 'dubbled', name: 'x' }] } }).stamps('check')).stderr,
  ).toContain('kind is "dubbled"');
});

test.each(
  [
    ['postgresql', 'timestamp().defaultNow()', 'alter updated_at type timestamptz', 'unfit'],
    ['mysql', 'core.datetime()', 'modify updated_at timestamp null', 'unfit'],
    [
      'mysql',
      'core.timestamp().defaultNow().onUpdateNow()',
      'modify updated_at timestamp null default now()',
      'wrong-default',
    ],
  ].filter(([dialect]) => DIALECTS.includes(dialect)),
)('%s: an adopted %s is a finding after "%s"', async (dialect, column, change, kind) => {
  const { db, project } = await deployedOn(dialect, `${table(`updated_at: ${column}`)} adoptStamps(t);`);
  await db.query(`${dialect === 'postgresql' ? 'drop trigger stamps_on_update on t;' : ''} alter table t ${change}`);
  expect(summary(await project.drift()).filter((found) => found.endsWith('updated_at'))).toEqual([
    `${kind} updated_at`,
  ]);
});

test('SQLite: a trigger that stamps another row is not offered for dropping', async () => {
  const rows = ['create trigger bump after update of up on t begin update t set updated_at = 1 where id = new.up; end'];
  const { project } = await withRows('sqlite', table('up: integer(), ...auditColumns()'), { rows });
  expect(await project.drift()).toMatchObject([{ kind: 'doubled', sql: [] }]);
});

test.each(DIALECTS)(
  '%s: a NULL that is filled with stamps off, as the refusal says, costs no stamp',
  async (dialect) => {
    const schema = (more) =>
      `${table(`created_at: utcTimestamp()${more}, updated_at: utcTimestamp()`)} adoptStamps(t, { createdAt: false });`;
    const app = await withRows(dialect, schema(''), {
      rows: ["insert into t values (1, null, '2020-01-02 03:04:05.000000')"],
    });
    await app.migrationStops(schema('.notNull()'), 'Fill those rows first with stamps off');
    const { t } = await app.project.tables();
    await TARGETS[dialect].helpers.withoutStamps(app.db, (tx) => {
      const filling = tx.update(t).set({ created_at: sql`updated_at` });
      return dialect === 'sqlite' ? filling.run() : filling;
    });
    await app.project.expectClean(app.db);
    const [{ updated_at }] = app.before.t;
    expect((await allRows(app.db, dialect)).t).toEqual([{ id: 1, created_at: updated_at, updated_at }]);
  },
);
