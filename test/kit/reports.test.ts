// What check, sql, generate and push tell, and what they leave alone.
import { basename, dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { table } from '../support/no-loss.js';
import { deployed, line, posts, succeed } from '../support/project.js';
import { DIALECTS, deployedOn } from '../support/targets.js';

const titled = (description) =>
  posts('', `title: ${description ? `described(text(), { description: '${description}' })` : 'text()'}`);

describe('postgresql', async () => {
  const { db, project } = await deployed(titled('first'));

  test('a changed description is pending', async () => {
    expect(await project.schema(titled('second')).check()).toMatchObject([{ kind: 'pending', name: 'title' }]);
    project.schema(titled('first'));
  });

  test('sql --down takes a name or its start, and marks the place of the other statements', async () => {
    const [file] = project.migrations();
    const name = line === '0.x' ? basename(file, '.sql') : basename(dirname(file));
    expect(JSON.parse((await succeed(project.stamps('sql', '--down', name, '--json'))).stdout)).toEqual({
      migration: name,
      before: expect.arrayContaining([expect.stringMatching(/^DROP TRIGGER/)]),
      after: [],
    });
    expect((await succeed(project.stamps('sql', '--down', name.slice(0, 4)))).stdout).toContain(
      `-- Undo the other statements of ${name} here`,
    );
  });

  test("other columns' types and defaults are no finding, and with --db a waiver of its kinds is unused", async () => {
    await db.query("alter table posts alter id type bigint, alter title set default 'x'");
    project.configure({ url: db.url, options: { waive: [{ kind: 'doubled', name: 'gone' }] } });
    expect(await project.check('--db')).toMatchObject([{ kind: 'unused-waiver', name: 'gone' }]);
    project.configure({ url: db.url });
  });

  test('a trigger that dynamic SQL dropped is found only with --db, and its finding has every field', async () => {
    await project.addByHand("do $$ begin execute 'drop trigger stamps_on_update on posts'; end $$;");
    await project.migrate(db);
    expect(await project.check()).toEqual([]);
    expect(await project.check('--db')).toEqual([
      {
        kind: 'missing',
        table: 'posts',
        name: 'stamps_on_update',
        message: expect.any(String),
        mend: expect.any(String),
        sql: expect.arrayContaining([expect.stringContaining('CREATE OR REPLACE TRIGGER')]),
      },
    ]);
  });

  test('push keeps the comment of a removed description, and loads the schema before and after', async () => {
    const note = "import { appendFileSync } from 'node:fs'; appendFileSync('loads.txt', 'load ');";
    await db.query('alter table posts alter id type integer, alter title drop default');
    await succeed(project.schema(note + titled()).kit('push'));
    expect(project.read('loads.txt')).toBe('load load load ');
    expect(await db.query("select col_description('posts'::regclass, 2) as text")).toEqual([{ text: 'first' }]);
  });

  test.runIf(line === '1.x')('--output json says no_changes although a migration of triggers follows', async () => {
    const { stdout } = await project.schema(titled('third')).generate('--output', 'json');
    expect([JSON.parse(stdout).status, project.lastMigration()]).toEqual([
      'no_changes',
      expect.stringContaining('third'),
    ]);
  });
});

describe.each(DIALECTS.filter((dialect) => /mysql|sqlite/.test(dialect)))('%s', async (dialect) => {
  const { db, project } = await deployedOn(
    dialect,
    `${table('updated_at: text()')} adoptStamps(t, { storage: 'iso' });`,
  );

  test("a trigger's comments and spacing do not count, but its words do", async () => {
    const [{ name, sql }] = await db.query(
      dialect === 'sqlite'
        ? "select name, sql from sqlite_master where type = 'trigger'"
        : `select trigger_name as name, concat('CREATE TRIGGER ', trigger_name, ' BEFORE UPDATE ON t FOR EACH ROW ', action_statement) as \`sql\`
          from information_schema.triggers where trigger_schema = database()`,
    );
    const kindsWith = async (text) => {
      await db.query(`drop trigger ${name}`);
      await db.query(text);
      return (await project.drift()).map(({ kind }) => kind);
    };
    expect(await kindsWith(sql.replace("'%Y", "'%m"))).toEqual(['altered']);
    expect(await kindsWith(sql.replace(/\bSET\b/, '\n\n  SET /* a note */  '))).toEqual([]);
  });

  test('values in another format are looked for in the first 1,000 rows', async () => {
    const good = Array.from({ length: 1000 }, (_, index) => `(${index + 1}, '2024-01-02T03:04:05.000Z')`);
    await db.query(`insert into t values ${good}, (1001, '2024-01-02 03:04:05')`);
    expect(await project.drift()).toEqual([]);
    await db.query('delete from t where id = 1');
    expect(await project.drift()).toMatchObject([{ kind: 'unfit', name: 'updated_at' }]);
  });
});

test('a history whose source has another primary key than the schema says is unfit', async () => {
  const { db, project } = await deployed(`${table('n: integer()')} export const history = stamps.historyOf(t);`);
  await db.query('alter table t drop constraint t_pkey, add primary key (id, n)');
  expect(await project.drift()).toMatchObject([{ kind: 'unfit', message: expect.stringContaining('primary key') }]);
});
