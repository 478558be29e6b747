// The codes and the words by which docs/troubleshooting.md tells failures apart.
import { sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/mysql2';
import { StampsError, Temporal } from 'drizzle-stamps';
import { installTriggers } from 'drizzle-stamps/kit';
import { pruneHistory, softDelete } from 'drizzle-stamps/pg';
import mysql2 from 'mysql2/promise';
import { describe, expect, test } from 'vitest';
import { afterFile, connect, failure } from '../support/database.js';
import { createTables } from '../support/fresh-database.js';
import { historyProject } from '../support/history.js';
import { table, withRows } from '../support/no-loss.js';
import { deployed, line, Project, posts } from '../support/project.js';
import { DIALECTS, projectOn } from '../support/targets.js';
import { typeCheck } from '../support/type-check.js';

const codeOf = ({ stderr }) => /\[([A-Z_]+)\]$/m.exec(stderr)?.[1];

describe('postgresql', async () => {
  const schema = (title) => `${table(`title: ${title}, span: duration(), ...auditColumns({ softDelete: true })`)}
    export const history = stamps.historyOf(t);
    export const plain = pgTable('plain', { ...auditColumns() });`;
  const { db, project } = await deployed(schema('text()'));
  const { t, history } = await project.tables();
  await db.query("insert into t (id, span) values (1, '1 day')");

  test.each(["datestyle = 'German'", "intervalstyle = 'sql_standard'"])('%s gives UNREADABLE_VALUE', async (style) => {
    const session = connect(db.url);
    await session.query(`set ${style}`);
    const error = await failure(session.select().from(t));
    expect([error instanceof StampsError, error.code]).toEqual([true, 'UNREADABLE_VALUE']);
  });

  test("a helper's DATABASE_ERROR has the database's words, and the driver's error as its cause", async () => {
    const session = connect(db.url);
    await session.query('set default_transaction_read_only = on');
    for (const write of [
      () => softDelete(session, t, sql`true`),
      () => pruneHistory(session, history, { before: new Date() }),
    ]) {
      expect(await failure(write)).toMatchObject({
        code: 'DATABASE_ERROR',
        message: expect.stringContaining('read-only transaction'),
        cause: { code: '25006' },
      });
    }
  });

  test('postgres.js rejects an Instant that Drizzle cannot tie to a column, and takes it from sql.param', async () => {
    const since = (value) => db.select({ id: t.id }).from(t).where(sql`${t.createdAt} > ${value}`);
    const epoch = new Temporal.Instant(0n);
    await failure(since(epoch));
    expect(await since(sql.param(epoch, t.createdAt))).toEqual([{ id: 1 }]);
  });

  test('a column that a trigger names cannot be dropped by hand', async () => {
    expect((await failure(db.query('alter table plain drop updated_at'))).message).toMatch(
      /cannot drop column .* other objects depend on it/,
    );
  });

  test('nor can our function, while a trigger runs it', async () => {
    const [{ call }] = await db.query(
      "select tgfoid::regprocedure::text as call from pg_trigger where tgrelid = 'plain'::regclass",
    );
    expect((await failure(db.query(`drop function ${call}`))).message).toContain('cannot drop function stamps_');
  });

  test('a conversion that could lose values gives UNSAFE_MIGRATION', async () => {
    expect(codeOf(await project.schema(schema('utcTimestamp()')).kit('generate'))).toBe('UNSAFE_MIGRATION');
  });

  test('a damaged or missing migration, or an open quote, gives INVALID_MIGRATIONS', async () => {
    const [[file], original] = [project.schema(schema('text()')).migrations(), project.lastMigration()];
    for (const damage of [
      () => project.write(file, original.replace('"hash"', '"hash')),
      () => project.write(file, `${original}\nselect 'open`),
      ...(line === '0.x' ? [() => project.remove(file)] : []),
    ])
      expect(codeOf(await damage().stamps('check'))).toBe('INVALID_MIGRATIONS');
  });
});

test('another dialect gives UNSUPPORTED_DIALECT', async () => {
  const project = new Project(posts(), { dialect: 'singlestore', wrap: false });
  expect(codeOf(await project.stamps('check'))).toBe('UNSUPPORTED_DIALECT');
});

test.runIf(line === '0.x')('where drizzle-kit fails with exit code 0, we give DRIZZLE_KIT_FAILED and 1', async () => {
  const project = new Project(`${posts()} throw new Error('broken');`, { wrap: false });
  expect((await project.kit('generate')).status).toBe(0);
  const wrapped = await project.configure().kit('generate');
  expect([wrapped.status, codeOf(wrapped)]).toEqual([1, 'DRIZZLE_KIT_FAILED']);
});

test("SQLite tables from drizzle-kit's API lack stamps_session, until installTriggers", async () => {
  const { db, project } = await projectOn('sqlite', table('...auditColumns()'));
  const { t } = await project.tables();
  await createTables(db.query, { t }, 'sqlite');
  expect(await db.query("select 1 from sqlite_master where type = 'trigger'")).toEqual([]);
  const update = () => db.update(t).set({ id: 2 }).run();
  expect((await failure(update)).message).toContain('no such table: stamps_session');
  await installTriggers(db, { t });
  update();
});

test.each(
  [
    ['mysql', 'core.datetime()', /sql_mode' can't be set to .*t\.at holds NULL/],
    ['sqlite', 'text()', /CHECK constraint failed: .*t\.at holds NULL/],
  ].filter(([dialect]) => DIALECTS.includes(dialect)),
)("%s: a guard's sentence comes inside an error of the database", async (dialect, column, message) => {
  const app = await withRows(dialect, table(`at: ${column}`), { rows: ['insert into t (id) values (1)'] });
  await app.migrationStops(table('at: utcTimestamp().notNull().defaultNow()'), message);
});

test.runIf(line === '0.x')(
  "drizzle-kit migrate hides a guard's sentence, which migrate() has as its cause",
  async () => {
    const { db, project } = await withRows('sqlite', table('at: text()'), { rows: ['insert into t (id) values (1)'] });
    await project.schema(table('at: utcTimestamp().notNull().defaultNow()')).generate();
    const { status, output } = await project.inOwnProcess(() => project.kit('migrate'));
    expect([status, output]).toEqual([1, expect.not.stringMatching(/holds NULL|error/i)]);
    await expect(project.migrate(db)).rejects.toMatchObject({
      cause: { message: expect.stringContaining('holds NULL') },
    });
  },
);

test("sqlite: a guard's sentence that names a trigger comes as a bad JSON path", async () => {
  const rows = [
    "create virtual table fts using fts5(title, content = 't', content_rowid = 'id')",
    'create trigger mine after update on t begin insert into fts (rowid, title) values (new.id, new.title); end',
  ];
  const app = await withRows('sqlite', table('title: text()'), { rows });
  await app.migrationStops(table('title: text(), ...auditColumns()'), /bad JSON path: .*trigger mine would damage/);
});

test.runIf(DIALECTS.includes('mysql'))('mysql: restoreVersion fails if its version goes meanwhile', async () => {
  const { db, run, history, restoreVersion } = await historyProject('mysql');
  await run("insert into posts (id, title) values (1, 'a')", "update posts set title = 'b'");
  const client = await mysql2.createConnection(db.url);
  afterFile(() => client.end());
  // A connection runs its queries in order, so the erase lands between the read and the write.
  const logQuery = (text) =>
    text.includes('exists (') && client.query('delete from posts_history where history_id = 1');
  const { message } = await failure(restoreVersion(drizzle({ client, logger: { logQuery } }), history, 1));
  expect(message).toContain('Subquery returns more than 1 row');
  expect(await db.query('select title from posts')).toEqual([{ title: 'b' }]);
});

test.runIf(line === '0.x')('an .mts file compiles beside a schema only if that is a module too', async () => {
  const files = {
    'schema.ts': `import { integer, pgTable } from 'drizzle-orm/pg-core';
      export const posts = pgTable('posts', { id: integer() });`,
    'app.mts': `import { eq } from 'drizzle-orm';
      import { posts } from './schema.js';
      eq(posts.id, 1);`,
  };
  expect((await typeCheck(files, 'commonjs')).output).toContain('separate declarations of a private property');
  expect(await typeCheck(files, 'module')).toMatchObject({ status: 0, output: '' });
});
