// Rows that are loaded into a migrated database, where they meet the triggers.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from 'drizzle-orm';
import { describe, expect, test } from 'vitest';
import { connect, createDatabase, createRole } from '../support/database.js';
import { allRows } from '../support/no-loss.js';
import { deployed } from '../support/project.js';
import { root } from '../support/sandbox.js';
import { runScript, shellFor } from '../support/shells.js';
import { deployedOn, isMariadb, mysqlUrl, TARGETS } from '../support/targets.js';

const schema = (counter = '') => `
  export const blogs = anyTable('blogs', { id: integer().primaryKey(), ...auditColumns({ version: true }) });
  export const posts = anyTable('posts', { id: integer().primaryKey(), blog: integer().references(() => blogs.id), ${counter} });
  export const seen = anyTable('seen', { id: integer() });
  touchParent(posts, blogs);
  trigger(posts, 'see', { timing: 'after', events: ['insert'], body: sql\`INSERT INTO \${seen} VALUES (1)\` });
  export const history = stamps.historyOf(posts);`;
const ROWS = ['insert into blogs (id) values (1)', 'insert into posts (id, blog) values (1, 1), (2, 1)'];

async function expectFiringWithStampsOff(dialect, db) {
  await TARGETS[dialect].helpers.withoutStamps(db, async (tx) => {
    for (const statement of ROWS) await tx.execute(sql.raw(statement));
  });
  const { blogs, seen, posts_history } = await allRows(db, dialect);
  expect([blogs[0].version, seen.length, posts_history.length]).toEqual([1, 2, 2]);
}

describe('postgresql', async () => {
  const { db, project } = await deployed(schema("n: scopedCounter({ within: ['blog'] })"));

  test('with stamps off, counters, history and declared triggers still run', async () => {
    await expectFiringWithStampsOff('postgresql', db);
    expect(await db.query('select max(n) from posts')).toEqual([{ max: 2 }]);
  });

  test('an owner who is no superuser restores every row by disabling the triggers', async ({ skip }) => {
    await db.query('insert into posts (id, blog) values (3, 1); delete from posts where id = 3');
    const dump = spawnSync('pg_dump', ['--data-only', '--exclude-schema', 'drizzle', db.url], { encoding: 'utf8' });
    if (dump.status !== 0 && !process.env.CI) skip('needs a pg_dump as new as the server');

    const admin = await createDatabase();
    const { role, url } = await createRole(admin);
    await admin.query(`grant create on database ${new URL(url).pathname.slice(1)} to ${role};
      grant create on schema public to ${role}`);
    const copy = connect(url);
    await project.migrate(copy);
    const turn = (verb) =>
      ['blogs', 'posts', 'posts_history'].map((name) => `ALTER TABLE public.${name} ${verb} TRIGGER USER;\n`).join('');
    runScript('postgresql', url, turn('DISABLE') + dump.stdout + turn('ENABLE'), skip);

    const { stamps_histories: _, ...dumped } = await allRows(db, 'postgresql');
    expect(await allRows(copy, 'postgresql')).toMatchObject(dumped);
    expect(await project.configure({ url }).drift()).toEqual([]);
    expect(await copy.query('insert into posts (id, blog) values (4, 1) returning n')).toEqual([{ n: 4 }]);
  });
});

test.runIf(mysqlUrl)('mysql: with stamps off, history and declared triggers still run', async () => {
  await expectFiringWithStampsOff('mysql', (await deployedOn('mysql', schema())).db);
});

const page = readFileSync(join(root, 'docs/restores.md'), 'utf8');
const recipes = [...page.matchAll(/^```sh\n# (.*)\n(mariadb-dump[^`]*)```/gm)].map(([, ...recipe]) => recipe);
const dumper = spawnSync('mysqldump', ['--version'], { encoding: 'utf8' }).stdout;

test.runIf(mysqlUrl && dumper && !/mariadb/i.test(dumper)).for(recipes)(
  "with MySQL's own programs: %s",
  async ([title, script], { skip }) => {
    const { db, project } = await deployedOn('mysql', schema().replace(/^ *trigger\(.*/m, ''));
    if (await isMariadb(db)) skip('needs MySQL');
    for (const statement of ROWS) await db.query(statement);
    const copy = await TARGETS.mysql.createDatabase();
    if (title.includes('migrated')) await project.migrate(copy);

    const [FROM, TO] = [db, copy].map(({ url }) => shellFor('mysql', url).slice(1).join(' '));
    const [, dump, load] = /For MySQL, write `(.*?)` and `(.*?)`/.exec(page);
    const shell = spawnSync(
      'bash',
      ['-eo', 'pipefail', '-c', script.replaceAll('mariadb-dump', dump).replaceAll('mariadb', load)],
      { cwd: project.dir, env: { ...process.env, FROM, TO, NAME: FROM.split(' ').at(-1) }, encoding: 'utf8' },
    );
    expect(shell.status, shell.stderr).toBe(0);
    const { stamps_histories: _, ...dumped } = await allRows(db, 'mysql');
    expect(await allRows(copy, 'mysql')).toMatchObject(dumped);
    await project.configure({ dialect: 'mysql', url: copy.url }).expectClean(copy);
  },
);
