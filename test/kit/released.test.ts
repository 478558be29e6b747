// The folders in fixtures/released were written by a release. Never regenerate them: add a new one beside them.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { failure } from '../support/database.js';
import { appOf } from '../support/history.js';
import { line, succeed } from '../support/project.js';
import { root } from '../support/sandbox.js';
import { DIALECTS, projectOn } from '../support/targets.js';

const RELEASED = join(root, 'test/fixtures/released');
const samples = readdirSync(RELEASED)
  .filter((name) => !name.endsWith('.json'))
  .map((name) => [name, name.split('-').at(-1)])
  .filter(([, dialect]) => DIALECTS.includes(dialect));

test.each(samples)('%s still applies, upgrades, and keeps its rows', async (name, dialect) => {
  const { db, project } = await projectOn(dialect);
  cpSync(join(RELEASED, name), project.dir, { recursive: true });
  if (line === '1.x') await succeed(project.kit('up'));
  await project.migrate(db);
  const stored = `'2001-02-03 04:05:06.000007${dialect === 'postgresql' ? '+00' : ''}'`;
  await db.query(`insert into posts (id, created_at, updated_at) values (1, ${stored}, ${stored})`);

  const released = project.folder();
  await project.generate();
  const { 'meta/_journal.json': _, ...unchanged } = released;
  expect(project.folder()).toMatchObject(unchanged);
  await project.migrate(db);
  expect(await project.check('--db')).toEqual([]);
  await db.query('insert into comments (id, post) values (1, 1)');
  const [post] = await db.select().from((await project.tables()).posts);
  expect([post.createdAt.toString(), post.updatedAt.epochMilliseconds > 1.7e12, post.version]).toEqual([
    '2001-02-03T04:05:06.000007Z',
    true,
    2,
  ]);
});

test.each(samples.filter(([name]) => name.startsWith('history')))(
  '%s keeps its versions, horizon and cursors',
  async (name, dialect) => {
    const { db, project } = await projectOn(dialect);
    cpSync(join(RELEASED, name), project.dir, { recursive: true });
    if (line === '1.x') await succeed(project.kit('up'));
    await project.migrate(db);
    const at = `'2001-02-03 04:05:06.000007${dialect === 'postgresql' ? '+00' : ''}'`;
    await db.query("insert into posts (id, title) values (1, 'a'), (2, 'b')");
    await db.query(`update posts_history set history_at = ${at}`);
    await db.query("update posts_history set title = null, history_erased = '<title>' where id = 2");
    await db.query(`update stamps_histories set began_at = ${at}`);
    await project.generate();
    await project.expectClean(db);

    const { history, asOf, versionsOf, changesSince } = await appOf(dialect, { db, project });
    await db.query("update posts set title = 'c' where id = 1");
    const then = await asOf(db, history, '2002-01-01T00:00Z');
    expect(await db.select({ title: then.title }).from(then).orderBy(then.id)).toEqual([
      { title: 'a' },
      { title: null },
    ]);
    expect(await versionsOf(db, history, { id: 2 })).toMatchObject([{ erased: ['title'] }]);

    const cursor = JSON.parse(readFileSync(join(RELEASED, 'cursors.json'), 'utf8'))[name];
    if (dialect === 'sqlite')
      expect((await changesSince(db, history, cursor)).changes).toMatchObject([{ row: { title: 'c' } }]);
    // It holds only on the server that gave it. Any other must understand it, and say so.
    if (dialect === 'postgresql')
      expect((await failure(changesSince(db, history, cursor))).message).toContain('of another table or database');
  },
);

test.runIf(line === '0.x' && DIALECTS.includes('mysql'))(
  "a MySQL trigger that version 1's end marker followed is made anew",
  async () => {
    const { project } = await projectOn('mysql');
    cpSync(join(RELEASED, '0.1.0-mysql'), project.dir, { recursive: true });
    const [last] = project.lastMigration().match(/stamps_\w+(?=`\n[^`]*`\w+` FOR EACH ROW(?!.*CREATE TRIGGER))/s);
    expect(await project.check()).toMatchObject(expect.arrayContaining([expect.objectContaining({ name: last })]));
    await project.generate();
    expect(project.lastMigration()).toContain(`CREATE TRIGGER \`${last}\``);
    expect(await project.check()).toEqual([]);
  },
);

test.each(DIALECTS)("%s: nothing follows a chunk's last statement", async (dialect) => {
  const { project } = await projectOn(dialect);
  const schema = readFileSync(join(RELEASED, `0.1.0-${dialect.replace('turso', 'sqlite')}/schema.ts`), 'utf8');
  for (const text of [schema, schema.replace('version: true, ', ''), schema.replace(/^t(rigger|ouch).*/gm, '')]) {
    await project.write('schema.ts', text).generate();
    const ours = project.lastMigration().split('--> statement-breakpoint');
    // drizzle-kit's own CREATE TABLE ends in a line break.
    expect(ours.filter((chunk) => !/;$|^\s*CREATE TABLE .*;\n$/s.test(chunk))).toEqual([]);
  }
});
