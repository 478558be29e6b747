// The recipes of docs/restores.md, taken from that page.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { moment } from '../support/history.js';
import { allRows } from '../support/no-loss.js';
import { root } from '../support/sandbox.js';
import { shellFor } from '../support/shells.js';
import { DIALECTS, deployedOn, TARGETS } from '../support/targets.js';

const PROGRAMS = { pg_dump: 'postgresql', 'mariadb-dump': 'mysql', sqlite3: 'sqlite' };
const recipes = [...readFileSync(join(root, 'docs/restores.md'), 'utf8').matchAll(/^```sh\n# (.*?)\n((\S+).*?)^```/gms)]
  .map(([, title, script, program]) => [PROGRAMS[program], title, script, program])
  .filter(([dialect]) => DIALECTS.includes(dialect));

const schema = (dialect) => `
  const audit = () => auditColumns({ actor: true, version: true });
  export const blogs = anyTable('blogs', { id: integer().primaryKey(), ...audit() });
  export const posts = anyTable('posts', { id: integer().primaryKey(), blog: integer().references(() => blogs.id), ...audit(),
    ${dialect === 'postgresql' ? "n: scopedCounter({ within: ['blog'] })" : ''} });
  touchParent(posts, blogs);
  export const history = stamps.historyOf(posts);`;

test.for(recipes)('%s: %s', async ([dialect, title, script, program], { skip }) => {
  if (spawnSync(program, ['--version']).error && !process.env.CI) skip(`needs ${program}`);
  const { db, project } = await deployedOn(dialect, schema(dialect));
  await db.query('insert into blogs (id) values (1)');
  await db.query('insert into posts (id, blog) values (1, 1), (2, 1), (3, 1)');
  const then = await moment();
  await TARGETS[dialect].helpers.withActor(db, 'ada', (tx) =>
    (tx.execute ?? tx.run).call(tx, sql`delete from posts where id = 3`),
  );

  const copy = await TARGETS[dialect].createDatabase();
  if (title.includes('migrated')) await project.migrate(copy);
  const [FROM, TO] = [db, copy].map(({ url }) =>
    dialect === 'mysql' ? shellFor(dialect, url).slice(1).join(' ') : url,
  );
  const shell = spawnSync('bash', ['-eo', 'pipefail', '-c', script], {
    cwd: project.dir,
    env: { ...process.env, FROM, TO, NAME: FROM.split(' ').at(-1) },
    encoding: 'utf8',
  });
  expect(shell.status, shell.stderr).toBe(0);
  // A migrated database has a note of its own too.
  const [{ stamps_histories: notes, ...restored }, { stamps_histories: _, ...dumped }] = [
    await allRows(copy, dialect),
    await allRows(db, dialect),
  ];
  expect([restored, notes.length]).toEqual([dumped, title.includes('migrated') ? 2 : 1]);
  const { asOf } = TARGETS[dialect].helpers;
  expect(await copy.select().from(await asOf(copy, (await project.tables()).history, then))).toHaveLength(3);
  await project.configure({ dialect, url: copy.url }).expectClean(copy);

  // A later migration finds the counts too.
  await project.schema(schema(dialect).replace('n: scopedCounter(', "n: scopedCounter('renamed', ")).generateRename();
  await project.expectClean(copy);
  await copy.query('insert into posts (id, blog) values (4, 1)');
  expect((await copy.query('select updated_by from blogs'))[0]).toEqual({ updated_by: null });
  if (dialect === 'postgresql')
    expect(await copy.query('select renamed from posts where id = 4')).toEqual([{ renamed: 4 }]);
});
