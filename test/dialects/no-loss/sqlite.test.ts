import { describe, expect, test } from 'vitest';
import { allRows, table, withRows } from '../../support/no-loss.js';
import { line, succeed } from '../../support/project.js';
import { KEYS } from '../../support/terminal.js';

const LEGACY = "createdAt: integer('created_at', { mode: 'timestamp' }).notNull().$defaultFn(() => new Date())";
const OURS = "...auditColumns({ updatedAt: false, storage: 'seconds' })";
const ROW = 'insert into t (id, created_at) values (1, 1700000000)';
const TEXT = '2001-01-01 00:00:00.000000';
const CHECK = "core.check('positive', sql`id > 0`)";
const child = (action) =>
  `export const kids = anyTable('kids', { parent: integer().references(() => t.id, { onDelete: '${action}' }) });`;

describe.each(['sqlite', 'turso'])('%s', (dialect) => {
  // Drizzle 0.x changes a libSQL column in place.
  const rebuilds = dialect === 'sqlite' || line === '1.x';

  describe("one of Drizzle's stamps becomes ours", () => {
    test.each(['cascade', 'set null', 'restrict', 'no action'])('under a child with ON DELETE %s', async (action) => {
      const app = await withRows(dialect, table(LEGACY) + child(action), {
        rows: [ROW, 'insert into kids values (1)'],
      });
      const next = table(OURS) + child(action);
      if (!rebuilds) return expect(await app.applies(next)).toEqual(app.before);
      await app.generateRefuses(next, /created_at would .*rebuild.*foreign key of kids.*adoptStamps/);
      if (action === 'cascade') await app.pushRefuses(next, /foreign key.*adoptStamps/);
      expect(await app.applies(`${table(LEGACY)}${child(action)} adoptStamps(t);`)).toEqual(app.before);
    });

    test.runIf(rebuilds).each([
      ['a child', 'create table kids (parent integer references t on delete cascade)', /foreign key/],
      ['a self-reference', 'alter table t add parent integer references t (id) on delete cascade', /foreign key/],
      ['a column', "alter table t add note text default 'kept'", /column/],
      ['an index', 'create unique index mine on t (created_at)', /index/],
      ['a trigger', 'create trigger mine after delete on t begin select 1; end', /trigger/],
    ])('beside %s that only a custom migration, or only the database, has', async (_, statement, message) => {
      await (await withRows(dialect, table(LEGACY), { byHand: [statement], rows: [ROW] })).generateRefuses(
        table(OURS),
        message,
      );
      await (await withRows(dialect, table(LEGACY), { rows: [statement, ROW] })).migrationStops(table(OURS), message);
    });

    test.runIf(rebuilds).each(['unique', 'check (n > 0)', 'references other'])(
      'with a %s that only the database has',
      async (clause) => {
        const rows = [
          'drop table t',
          'create table other (id integer primary key)',
          `create table t (id integer primary key not null, n integer ${clause}, created_at integer not null)`,
          ROW,
        ];
        const app = await withRows(dialect, table(`n: integer(), ${LEGACY}`), { rows });
        await app.migrationStops(table(`n: integer(), ${OURS}`), /UNIQUE, CHECK or key that the schema lacks/);
        if (clause === 'unique') await app.pushRefuses(table(`n: integer(), ${OURS}`), /UNIQUE, CHECK or key/);
      },
    );

    test.runIf(rebuilds)('under a full-text index that goes by rowid', async () => {
      const docs = (stamps) => `export const docs = anyTable('docs', { id: text().primaryKey(), ${stamps} });`;
      const byHand = ["create virtual table search using fts5(id, content = 'docs')"];
      const app = await withRows(dialect, docs(LEGACY), {
        byHand,
        rows: ["insert into docs (rowid, id, created_at) values (5, 'a', 1700000000)"],
      });
      await app.migrationStops(docs(OURS), /renumber its rowids/);
    });

    test.runIf(rebuilds)('under a view, until that is dropped', async () => {
      const app = await withRows(dialect, table(LEGACY), {
        byHand: ['create view recent as select id from t'],
        rows: [ROW],
      });
      await app.generateRefuses(table(OURS), /the view recent/);
      await app.project.schema(table(LEGACY)).addByHand('drop view recent');
      expect(await app.applies(table(OURS))).toEqual(app.before);
    });

    test('with a constraint that a custom migration gave it', async () => {
      const byHand = [
        'drop table t',
        'create table t (id integer primary key, created_at integer not null check (created_at > 0))',
      ];
      await (await withRows(dialect, table(LEGACY), { byHand, rows: [ROW] })).generateRefuses(
        table(OURS),
        /CHECK clause/,
      );
    });

    test('beside a generated column, an index and ids that were given out', async () => {
      const schema = (stamp) =>
        table(
          `twice: integer().generatedAlwaysAs(sql\`id * 2\`), ${stamp}`,
          "core.index('by_time').on(t.createdAt)",
        ).replace('primaryKey()', 'primaryKey({ autoIncrement: true })');
      const app = await withRows(dialect, schema(LEGACY), {
        rows: [ROW, ROW.replace('(1,', '(7,'), 'delete from t where id = 7'],
      });
      expect(await app.applies(schema(OURS))).toEqual(app.before);
      expect(await app.db.query("select name from sqlite_master where type = 'index' and tbl_name = 't'")).toEqual([
        { name: 'by_time' },
      ]);
    });

    test('with a comma in its old default', async () => {
      const app = await withRows(dialect, table(`${LEGACY}.default(sql\`(strftime('%s','now'))\`)`), { rows: [ROW] });
      if (rebuilds) return expect(await app.applies(table(OURS))).toEqual(app.before);
      await app.generateRefuses(table(OURS), /garble.*adoptStamps/);
      await app.pushRefuses(table(OURS), /garble/);
    });

    test('with a NULL in it, until that is filled', async () => {
      const app = await withRows(dialect, table(LEGACY.replace('.notNull()', '')), {
        rows: [ROW, 'insert into t values (2, null)'],
      });
      await app.pushRefuses(table(OURS), /t\.created_at holds NULL/);
      await app.migrationStops(table(OURS), /t\.created_at holds NULL/);
      await app.db.query('update t set created_at = 5 where id = 2');
      await app.project.expectClean(app.db);
      expect(await app.db.query('pragma integrity_check')).toEqual([{ integrity_check: 'ok' }]);
    });

    test("together with a new and a renamed column of the user's", async () => {
      const app = await withRows(dialect, table(`a: text(), ${LEGACY}`), {
        rows: ["insert into t values (1, 'kept', 1700000000)"],
      });
      const answer = (prompt) => (/^Is (\S+\.)?b /.test(prompt) ? KEYS.second : KEYS.first).join('');
      expect(await app.applies(table(`b: text(), c: integer().default(3), ${OURS}`), [answer])).toEqual({
        t: [{ id: 1, b: 'kept', c: 3, created_at: 1700000000 }],
      });
    });

    test('by push, when nothing hangs on the table', async () => {
      const app = await withRows(dialect, table(LEGACY), { push: true, rows: [ROW] });
      await succeed(app.project.schema(table(OURS)).kit('push', '--force'));
      expect([await allRows(app.db, dialect), await app.project.drift()]).toEqual([app.before, []]);
    });
  });

  test('a column that a custom migration added keeps its values when it is declared during a rebuild', async () => {
    const app = await withRows(dialect, table(''), {
      byHand: ['alter table t add paid_at text'],
      rows: [`insert into t values (1, '${TEXT}')`],
    });
    expect(await app.applies(table('paid_at: utcTimestamp()', CHECK))).toEqual(app.before);
  });

  test.each(['paid', 'paid_at'])('a count that becomes the text %s stops the migration, and the push', async (name) => {
    const app = await withRows(dialect, table("paid: integer({ mode: 'timestamp' })"), {
      rows: ['insert into t values (1, 1700000000)'],
    });
    await app.pushRefuses(table(`${name}: utcTimestamp()`), /another format|cannot do that/);
    await app.migrationStops(table(`${name}: utcTimestamp()`), /another format/, KEYS.second);
  });

  test('stamps, an actor with its key, and other columns are added to a parent without a rebuild', async () => {
    const users = "export const users = anyTable('users', { id: integer().primaryKey() });";
    const rows = ['insert into t values (1)', 'insert into kids values (1)', 'insert into users values (5)'];
    const app = await withRows(dialect, users + table('') + child('cascade'), { rows });
    const added =
      "note: text(), ...zonedTimestamp('start'), ...auditColumns({ actor: { type: 'integer', references: () => users.id, onDelete: 'set null' } })";
    const next = users + table(added, "core.index('by_time').on(t.updatedAt)") + child('cascade');
    await app.pushRefuses(next, /generate|adoptStamps/);
    expect(await app.applies(next)).toMatchObject(app.before);
    await app.db.query('insert into t (id, created_by) values (2, 5)');
    await app.db.query('delete from users');
    expect(await app.db.query('select created_by from t where id = 2')).toEqual([{ created_by: null }]);
    await expect(app.db.query("update t set start_zone = 'UTC'")).rejects.toThrow('has_zone');
  });

  test("an actor's key is added with its actions", async () => {
    const schema = (more) => `export const users = anyTable('users', { id: integer().primaryKey() }); ${table(more)}`;
    const app = await withRows(dialect, schema(''), { rows: ['insert into t values (1)'] });
    await app.applies(
      schema("...auditColumns({ actor: { type: 'integer', references: () => users.id, onDelete: 'set null' } })"),
    );
    expect(await app.db.query("select distinct on_update, on_delete from pragma_foreign_key_list('t')")).toEqual([
      { on_update: 'CASCADE', on_delete: 'SET NULL' },
    ]);
  });

  test('a computed default that no trigger can stand in for is not added to a parent', async () => {
    const app = await withRows(dialect, table('') + child('cascade'), {
      rows: ['insert into t values (1)', 'insert into kids values (1)'],
    });
    await app[line === '0.x' ? 'migrationStops' : 'generateRefuses'](
      table('...auditColumns({ triggers: false })') + child('cascade'),
      /\$defaultFn/,
    );
  });

  test('new stamps are not filled where that would fire a handwritten trigger', async () => {
    const trigger = 'create trigger mine after update\n  on t begin update t set mtime = 9 where id = new.id; end';
    const app = await withRows(dialect, table('mtime: integer()'), {
      byHand: [trigger],
      rows: ['insert into t values (1, 1)'],
    });
    await app.migrationStops(table('mtime: integer(), ...auditColumns()'), /would fire a handwritten trigger/);
  });

  test("a rebuild of the user's own is theirs, with a warning if it runs ON DELETE actions", async () => {
    const { project } = await withRows(dialect, table('...auditColumns()') + child('cascade'), {});
    expect((await project.schema(table('...auditColumns()', CHECK) + child('cascade')).generate()).stdout).toMatch(
      /warning: .*rebuilds t.*ON DELETE actions of kids/,
    );
    expect(
      (await project.schema(table('...auditColumns()', CHECK) + child('no action')).generate()).stdout,
    ).not.toContain('warning');
  });

  test("a push that makes the user's own rebuild runs no ON DELETE actions", async () => {
    const app = await withRows(dialect, table('...auditColumns()') + child('cascade'), {
      push: true,
      rows: ['insert into t (id) values (1)', 'insert into kids values (1)'],
    });
    const next = table('...auditColumns()', CHECK) + child('cascade');
    await succeed(app.project.schema(next).interact(KEYS.second, 'push', '--force'));
    const stored = await app.db.query("select sql from sqlite_master where name = 't'");
    expect([stored[0].sql, await allRows(app.db, dialect)]).toEqual([expect.stringContaining('positive'), app.before]);
  });

  test('a second push leaves a parent with our columns alone', async () => {
    const schema =
      table(
        "a: utcTimestamp().defaultNow(), b: plainDate().default('2024-01-02'), ...auditColumns({ version: true, actor: true })",
      ) + child('cascade');
    const app = await withRows(dialect, schema, {
      push: true,
      rows: ['insert into t (id) values (1)', 'insert into kids values (1)'],
    });
    expect((await succeed(app.project.kit('push', '--force'))).stdout).toContain('No changes detected');
    expect(await allRows(app.db, dialect)).toEqual(app.before);
  });
});

describe('a constraint of ours that changes', () => {
  const users = "export const users = anyTable('users', { id: integer().primaryKey() });";
  const actor = (more, options = '') =>
    users + table(`...auditColumns({ ${options} actor: { type: 'integer', ${more} } })`);
  const KEY = 'references: () => users.id';
  const rows = ['insert into t (id) values (1)'];
  const byHand = ['create trigger mine after delete on t begin select 1; end'];

  test('with the name of a zoned time', async () => {
    const app = await withRows('sqlite', table("...zonedTimestamp('start')"), { byHand, rows });
    await app.generateRefuses(table("...zonedTimestamp('begins')"), /trigger mine\. Keep the names/, KEYS.second);
  });

  test.runIf(line === '0.x')('with the name of an actor', async () => {
    const app = await withRows('sqlite', actor(KEY) + child('cascade'), {
      rows: [...rows, 'insert into kids values (1)'],
    });
    await app.generateRefuses(actor(KEY, "createdBy: 'author',") + child('cascade'), /key of kids/, KEYS.second);
  });

  test('in a push that gives an actor its key', async () => {
    const app = await withRows('sqlite', actor(''), { push: true, rows: [...byHand, ...rows] });
    await app.pushRefuses(actor(KEY), /handwritten trigger/);
  });
});

test.each([
  ['email text collate nocase', ''],
  ['email text', 'strict'],
])('a rebuild does not drop what only the database says of (%s) %s', async (column, clause) => {
  const rows = [
    'drop table t',
    `create table t (id integer primary key not null, ${column}, created_at integer not null) ${clause}`,
    ROW,
  ];
  const app = await withRows('sqlite', table(`email: text(), ${LEGACY}`), { rows });
  await app.pushRefuses(table(`email: text(), ${OURS}`), /COLLATE or STRICT/);
  await app.migrationStops(table(`email: text(), ${OURS}`), /COLLATE or STRICT/);
});

test('indexes that change or go along with new stamps do so', async () => {
  const index = (kind, name, columns) => `core.${kind}('${name}').on(${columns})`;
  const before = [index('index', 'a', 't.n'), index('index', 'b', 't.n'), index('index', 'c', 't.n')];
  const app = await withRows('sqlite', table('n: integer()', before), { rows: ['insert into t values (1, 1)'] });
  await app.applies(
    table('n: integer(), ...auditColumns()', [index('uniqueIndex', 'a', 't.n'), index('index', 'b', 't.n, t.id')]),
  );
  expect(
    await app.db.query(`select name, "unique", (select count(*) from pragma_index_info(list.name)) as size
      from pragma_index_list('t') as list order by 1`),
  ).toEqual([
    { name: 'a', unique: 1, size: 1 },
    { name: 'b', unique: 0, size: 2 },
  ]);
});

describe.each(['sqlite', 'turso'])("%s: a push that adds a column of ours beside a change of the user's", (dialect) => {
  const schema = ({ parent = 'p', n = 'integer()', actor = false }) =>
    `export const p = anyTable('${parent}', { id: integer().primaryKey() });
    ${table(`n: ${n}, up: integer().references(() => p.id), ...auditColumns({ actor: ${actor} })`)}`;

  test.each([
    [{}, false],
    [{ parent: 'q' }, true],
    [{ n: 'text()' }, dialect === 'sqlite'],
    [{ n: 'integer().default(1)' }, dialect === 'sqlite'],
  ])('%j keeps the rows, or is refused', async (change, rebuilds) => {
    const app = await withRows(dialect, schema({}), { push: true, rows: ['insert into t (id, n) values (1, 5)'] });
    const next = schema({ ...change, actor: true });
    if (rebuilds && line === '0.x') return app.pushRefuses(next, /t\.created_by: another change.*one change at a time/);
    await succeed(app.project.schema(next).interact(KEYS.second, 'push', '--force'));
    const n = change.n === 'text()' && line === '1.x' ? '5' : 5;
    expect((await allRows(app.db, dialect)).t).toEqual([{ ...app.before.t[0], n, created_by: null, updated_by: null }]);
  });
});

describe.each([
  ["integer({ mode: 'timestamp' })", '', '1600000000', "{ storage: 'milliseconds' }", "{ storage: 'seconds' }"],
  ['text()', "storage: 'sql'", "'2020-01-01 01:00:00'", '', '{ precision: 0 }'],
  ['text()', "storage: 'iso'", "'2020-01-01T01:00:00.123Z'", '', undefined],
])('an adopted %s { %s } that is declared in another format', (type, storage, value, wrong, right) => {
  const schema = (column, options = '') => `${table(`updated_at: ${column}`)} adoptStamps(t, { ${options} });`;
  const rows = [`insert into t values (1, ${value}), (2, null)`];

  test('stops the migration', async () => {
    const app = await withRows('sqlite', schema(type, storage), { rows });
    await app.migrationStops(schema(`utcTimestamp(${wrong})`), /t\.updated_at holds values in another format/);
    app.project.removeLastMigration();
    expect(await app.applies(right ? schema(`utcTimestamp(${right})`) : schema(type, storage))).toEqual(app.before);
  });

  test('stops the push', async () => {
    const app = await withRows('sqlite', schema(type, storage), { rows, push: true });
    await app.pushRefuses(schema(`utcTimestamp(${wrong})`), /t\.updated_at holds values in another format/);
  });
});
