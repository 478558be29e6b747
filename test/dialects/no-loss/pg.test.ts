import { describe, expect, test } from 'vitest';
import { allRows, table, withRows } from '../../support/no-loss.js';
import { line, succeed } from '../../support/project.js';
import { KEYS } from '../../support/terminal.js';

const start = (schema, options) => withRows('postgresql', schema, options);
const AT = "at: utcTimestamp({ migrateFrom: 'Europe/Berlin' })";
const ROW = "insert into t (id, at) values (1, '2024-07-01 12:00')";

test.each([
  ['text()', "'2024-01-02T03:04:05.000Z'", 'utcTimestamp()'],
  ['text()', "'2024-01-02T03:04:05.000Z'", "utcTimestamp({ migrateFrom: 'UTC' })"],
  ["pg.bigint({ mode: 'number' })", '1701101010101', 'utcTimestamp()'],
  ['timestamp()', "'2024-01-02 03:04'", 'plainTime()'],
])('%s holding %s does not become %s', async (type, value, ours) => {
  const app = await start(table(`at: ${type}`), { rows: [`insert into t values (1, ${value})`] });
  await app.generateRefuses(table(`at: ${ours}`), /t\.at: the database would not convert.*adoptStamps/);
});

test.each([
  ['timestamp({ withTimezone: true })', '2024-01-02 03:04:05.123456Z', "utcTimestamp({ mode: 'date' })"],
  ['utcTimestamp()', '2024-01-02 03:04:05.6Z', 'utcTimestamp({ precision: 0 })'],
  ['timestamp()', '2024-03-31 02:30', "utcTimestamp({ migrateFrom: 'Europe/Berlin' })"],
  ['timestamp()', '2024-01-02 03:04', 'plainDate()'],
  ['timestamp().array()', '{"2024-01-02 03:04:05.6"}', 'plainDateTime({ precision: 0 }).array()'],
])('%s holding %s stops on its way to %s, even under a policy that hides it', async (type, value, ours) => {
  const rows = [
    `insert into t values (1, '${value}')`,
    'alter table t enable row level security, force row level security',
  ];
  const app = await start(table(`at: ${type}`), { rows });
  await app.pushRefuses(table(`at: ${ours}`), /t\.at: push would convert/);
  await app.migrationStops(table(`at: ${ours}`), /t\.at holds a value that .* would change/);
  await app.db.query('update t set at = null');
  await app.project.expectClean(app.db);
});

test('an instant becomes a wall time in UTC, whatever the session says', async () => {
  const app = await start(table('at: utcTimestamp()'), { rows: ["insert into t values (1, '2024-07-01 12:00Z')"] });
  expect(await app.applies(table('at: plainDateTime()'))).toEqual({ t: [{ id: 1, at: '2024-07-01T12:00:00' }] });
});

describe('a conversion names what depends on the column', () => {
  test('a foreign key in the schema', async () => {
    const schema = (at) => `${table(at, "pg.unique('both').on(t.id, t.at)")}
      export const kids = pgTable('kids', { id: integer(), at: timestamp() }, (k) => [pg.foreignKey({ name: 'link', columns: [k.id, k.at], foreignColumns: [t.id, t.at] })]);`;
    const app = await start(schema('at: timestamp()'), { rows: [ROW, 'insert into kids select * from t'] });
    await app.generateRefuses(schema(AT), /t\.at: the constraint link/);
    await app.pushRefuses(schema(AT), /t\.at: push would convert/);
  });

  test.each([
    [
      "alter table t add constraint late check (at > '2020-01-01')",
      'the constraint late',
      'alter table t drop constraint late',
    ],
    [
      "do $$ begin alter table t add check (at > '2020-01-01'); end $$",
      'a constraint',
      'alter table t drop constraint t_at_check',
    ],
    ['create view whole as select * from t', 'the view whole', 'drop view whole'],
    [
      'create materialized view times as select at from public.t',
      'the view times',
      'drop materialized view if exists times',
    ],
    ['create index by_day on t ((at::date))', 'the index by_day', 'drop index by_day'],
    ["create policy mine on t using (at > '2020-01-01')", 'the policy mine', 'drop policy mine on t'],
    [
      'alter table t add day date generated always as (at::date) stored',
      'the column day',
      'alter table t drop column day',
    ],
  ])('%s', async (statement, named, drop) => {
    const app = await start(table('at: timestamp()'), {
      byHand: [statement, 'create index plain on t (at desc)'],
      rows: [ROW],
    });
    await app.generateRefuses(table(AT), new RegExp(`t\\.at: ${named} would`));
    await app.project.addByHand(drop);
    expect(await app.applies(table(AT))).toEqual({ t: [{ id: 1, at: '2024-07-01T06:00:00-04:00' }] });
  });

  test('a key that only the database has', async () => {
    const rows = [ROW, 'alter table t add unique (at)', 'create table kids (at timestamp references t (at))'];
    await (await start(table('at: timestamp()'), { rows })).migrationStops(table(AT), /t\.at: a constraint/);
  });
});

test('a column that is renamed and converted at once is converted, or refused', async () => {
  const app = await start(table('old: timestamp()'), { rows: [ROW.replace('at', 'old')] });
  await app.pushRefuses(table(AT), /That is if it was public\.t\.old/);
  if (line === '0.x') return app.generateRefuses(table(AT), /Rename it in one migration/, KEYS.second);
  expect(await app.applies(table(AT), KEYS.second)).toEqual({ t: [{ id: 1, at: '2024-07-01T06:00:00-04:00' }] });
});

test.each([
  ['text()', '7'],
  ['integer().notNull()', 7],
  ['text().generatedAlwaysAs(sql`(id + 1)::text`)', '2'],
])("the user's own column that is renamed and becomes %s at once does so, or is refused", async (type, at) => {
  const app = await start(table('old: integer()'), { rows: ['insert into t values (1, 7)'] });
  if (line === '0.x') return app.generateRefuses(table(`at: ${type}`), /t\.at: .*Rename it in one/, KEYS.second);
  expect(await app.applies(table(`at: ${type}`), KEYS.second)).toEqual({ t: [{ id: 1, at }] });
});

test('a column can be renamed together with its enum', async () => {
  const named = (name) => `export const e = pg.pgEnum('${name}s', ['a']); ${table(`${name}: e()`)}`;
  const app = await start(named('kind'), { rows: ["insert into t values (1, 'a')"] });
  expect(await app.applies(named('sort'), [() => '\u001b[B\r'])).toEqual({ t: [{ id: 1, sort: 'a' }] });
});

test.each([
  ['title: text()', 'title'],
  ['', undefined],
])('push renames a table that loses soft delete at once, with %j left of its own columns', async (left, title) => {
  const app = await start(table('title: text(), ...auditColumns({ softDelete: true })'), {
    rows: ["insert into t (id, title) values (1, 'title')"],
    push: true,
  });
  const next = table(`...auditColumns(), ${left || 'a: text(), b: text()'}`).replace("'t'", "'u'");
  const renamesTable = (prompt) => (/^Is \S+ table/.test(prompt) ? '\u001b[B\r' : '\r');
  await succeed(app.project.schema(next).interact([renamesTable], 'push', '--force'));
  const [{ created_at, updated_at }] = app.before.t;
  const own = title ? { title } : { a: null, b: null };
  expect(await allRows(app.db, 'postgresql')).toEqual({ u: [{ id: 1, created_at, updated_at, ...own }] });
  expect(await app.project.drift()).toEqual([]);
});

test('push does not convert a column of a table that may be renamed', async () => {
  const app = await start(table('at: timestamp()'), { rows: [ROW] });
  for (const others of ['', ', a: text(), b: text(), c: text()'])
    await app.pushRefuses(table(AT + others).replace("'t'", "'u'"), /That is if it was public\.t\.at/);
});

test("push does not take another application's filtered table for a former name, nor drop a stamp for its namesake", async () => {
  const app = await start(table('createdAt: timestamp({ withTimezone: true })'), {
    rows: [
      'insert into t values (1, now())',
      'create table theirs as select id, now()::timestamp as created_at from t',
    ],
    push: true,
  });
  app.project.configure({ url: app.db.url, tablesFilter: ['t', 'u'] });
  await app.pushRefuses(table('...auditColumns({ updatedAt: false })'), /may drop createdAt.*createdAt: 'createdAt'/);
  const added = "export const u = pgTable('u', { id: integer(), ...auditColumns() });";
  expect(
    (await app.project.schema(table('createdAt: timestamp({ withTimezone: true })') + added).kit('push')).status,
  ).toBe(0);
});

describe('nullable stamps become audit columns', () => {
  const legacy = table("createdAt: timestamp('created_at'), updatedAt: timestamp('updated_at')");
  const ours = table("...auditColumns({ migrateFrom: 'UTC' })");

  test('each takes the other where it has none, and no handwritten trigger fires', async () => {
    const rows = [
      "insert into t values (1, '2001-01-01 05:00', null), (2, null, '2002-01-01 05:00'), (3, '2003-01-01 05:00', '2004-01-01 05:00')",
      "create function fail() returns trigger language plpgsql as 'begin raise division_by_zero; end'",
      'create trigger mine before update on t for each row execute function fail(); alter table t enable always trigger mine',
    ];
    const app = await start(legacy, { rows });
    const years = (await app.applies(ours)).t.map(({ id, created_at, updated_at }) =>
      `${id} ${created_at} ${updated_at}`.replaceAll('-01-01T00:00:00-05:00', ''),
    );
    expect(years.sort()).toEqual(['1 2001 2001', '2 2002 2002', '3 2003 2004']);
    expect(await app.db.query("select tgenabled from pg_trigger where tgname = 'mine'")).toEqual([{ tgenabled: 'A' }]);
  });

  test('nor does that of a table which inherits, and check --db reports that it has none of ours', async () => {
    const rows = [
      "create table heir () inherits (t); insert into heir values (1, null, '2002-01-01')",
      "create function fail() returns trigger language plpgsql as 'begin raise division_by_zero; end'",
      'create trigger mine before update on heir for each row execute function fail()',
    ];
    const { db, project } = await start(legacy, { rows });
    await project.schema(ours).generate();
    await project.migrate(db);
    expect(await db.query("select created_at = '2002-01-01Z' and updated_at = created_at as kept from t")).toEqual([
      { kept: true },
    ]);
    expect(await project.drift()).toMatchObject([{ kind: 'unfit', name: 'heir' }]);
  });

  test('a row with neither stops the migration', async () => {
    await (await start(legacy, { rows: ['insert into t (id) values (1)'] })).migrationStops(
      ours,
      /t\.created_at holds NULL.*adoptStamps/,
    );
  });

  test('so does a NULL beside a stamp that is new', async () => {
    const app = await start(table("createdAt: timestamp('created_at', { withTimezone: true })"), {
      rows: ['insert into t (id) values (1)'],
    });
    await app.pushRefuses(ours, /holds NULL/);
    await app.migrationStops(ours, /t\.created_at holds NULL/);
  });
});

describe('a counter', () => {
  const grouped = (more, extra = '') =>
    `export const t = pgTable('t', { g: integer().notNull(), ${more} }, (t) => [${extra}]);`;
  const COUNTER = "n: scopedCounter({ within: ['g'] })";
  const rows = ['insert into t (g) values (1), (1), (2)'];

  test('is not pushed onto rows, and nor is any column that has no value for them', async () => {
    const app = await start(grouped(''), { push: true, rows });
    for (const added of [COUNTER, "...zonedTimestamp('at', { notNull: true })"])
      await app.pushRefuses(grouped(added), /no value for the existing rows/);
    await succeed(app.project.schema(grouped('...auditColumns()')).kit('push', '--force'));
    expect(await allRows(app.db, 'postgresql')).toMatchObject(app.before);
  });

  test.each(['', 'n: integer()'])('numbers the rows of { %s } before it joins a new primary key', async (before) => {
    const app = await start(grouped(before), { rows });
    const { t } = await app.applies(grouped(`${COUNTER}, z: integer()`, 'pg.primaryKey({ columns: [t.g, t.n] })'));
    expect(t.map(({ g, n }) => `${g}.${n}`).sort()).toEqual(['1.1', '1.2', '2.1']);
  });
});

test.each([
  ['gains stamps', '', '...auditColumns()'],
  ['loses a counter', "n: scopedCounter({ within: ['id'] })", ''],
])('a table that moves and %s gets both changes, or none', async (_, before, after) => {
  const schemas = "export const s = pgSchema('s');";
  const app = await start(schemas + table(before), { rows: ['insert into t (id) values (1)'] });
  const moved = schemas + table(after).replace('anyTable', 's.table');
  if (line === '0.x') return app.generateRefuses(moved, /s\.t\.\w+: drizzle-kit moves the table/, KEYS.second);
  await app.applies(moved, KEYS.second);
  expect(await app.db.query('insert into s.t (id) values (2) returning id')).toEqual([{ id: 2 }]);
});

test.each([
  ['timestamp({ precision: 3 })', 'timestamp(6)', "{ mode: 'date', migrateFrom: 'UTC' }", /would change/],
  ['timestamp({ withTimezone: true, precision: 3 })', 'timestamp', '', /t\.at is not the timestamp/],
])('%s that is really a %s is not converted blindly', async (declared, real, options, message) => {
  const app = await start(table(`at: ${declared}`), {
    rows: [`alter table t alter at type ${real}`, "insert into t values (1, '2024-01-02 03:04:05.999999')"],
  });
  await app.migrationStops(table(`at: utcTimestamp(${options})`), message);
});

test('a NULL stamp is filled under a deferred foreign key, which stays deferred', async () => {
  const columns = 'parent: integer(), created_at: timestamp(), updated_at: timestamp()';
  const app = await start(table(columns), {
    byHand: ['alter table t add foreign key (parent) references t deferrable initially deferred'],
    rows: ["insert into t values (1, 1, '2024-01-02', null)"],
  });
  await app.project.schema(table("parent: integer(), ...auditColumns({ migrateFrom: 'Europe/Berlin' })")).generate();
  await app.project.addByHand('insert into t (id, parent) values (2, 3); insert into t (id) values (3);');
  await app.project.expectClean(app.db);
  expect(await app.db.query('select count(*)::int from t where updated_at = created_at')).toEqual([{ count: 3 }]);
});

test('the SQL that a refused push prints runs on an adopted table, and the push then goes through', async () => {
  const app = await start(`${table('updated_at: timestamp()')} adoptStamps(t);`, {
    push: true,
    rows: ["insert into t values (1, '2024-01-02 03:04')"],
  });
  app.project.schema(table("...auditColumns({ createdAt: false, migrateFrom: 'UTC' })"));
  await app.db.query(/run this first:(.*\$\$;)/s.exec((await app.project.kit('push')).stderr)[1]);
  await succeed(app.project.kit('push'));
  expect(await app.db.query("select updated_at = '2024-01-02 03:04Z' as kept from t")).toEqual([{ kept: true }]);
});

test('a refused push asks for NULLs to be filled first, and then prints one script for all columns', async () => {
  const app = await start(`${table('created_at: timestamp(), updated_at: timestamp()')} adoptStamps(t);`, {
    push: true,
    rows: ["insert into t values (1, null, '2020-01-03 00:00')"],
  });
  await app.pushRefuses(
    table("...auditColumns({ migrateFrom: 'Europe/Berlin' })"),
    /created_at holds NULL.*stamps off/,
  );
  await app.db.query("set local stamps.off = 'on'; update t set created_at = updated_at");
  await app.db.query(/run this first:(.*\$\$;)/s.exec((await app.project.kit('push')).stderr)[1]);
  await succeed(app.project.kit('push'));
  expect(
    await app.db.query("select id from t where '2020-01-02 23:00Z' = all (array[created_at, updated_at])"),
  ).toEqual([{ id: 1 }]);
});
