import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createDatabase } from '../support/database.js';
import { Project, run, succeed, userEnv } from '../support/project.js';
import { root } from '../support/sandbox.js';

function copyOfExample() {
  const project = new Project();
  for (const entry of ['schema', 'drizzle', 'examples', 'drizzle.config.ts', 'package.json']) {
    cpSync(join(root, entry), join(project.dir, entry), { recursive: true });
  }
  return project.write(
    'package.json',
    JSON.stringify({ type: 'module', scripts: JSON.parse(project.read('package.json')).scripts }),
  );
}

test('the committed migrations are current', async () => {
  const project = copyOfExample();
  const committed = project.folder();
  await project.generate();
  expect(project.folder()).toEqual(committed);
});

test.each(['PGlite', 'DATABASE_URL'])('npm start runs on %s', async (target) => {
  const env = { ...userEnv, ...(target === 'DATABASE_URL' && { DATABASE_URL: (await createDatabase()).url }) };
  const { stdout } = await succeed(run('npm', ['start'], { cwd: copyOfExample().dir, env }));
  const printed = (key) => [...stdout.matchAll(new RegExp(`${key} (\\S+Z)`, 'g'))].map((match) => match[1]);
  expect(stdout).toContain('CREATE OR REPLACE TRIGGER');
  expect(new Set(printed('createdAt')).size).toBe(1);
  expect(new Set(printed('updatedAt')).size).toBeGreaterThan(1);
  expect(printed('publishAt')).toEqual(Array(3).fill('2030-01-01T08:00:00.123456Z'));
  expect(stdout).toContain("update by ada { title: { from: 'Draft', to: 'Second draft' } }");
  expect(stdout).toContain("After a restore: [ { title: 'Draft' } ]");
  expect(stdout).toMatch(/deleted post: \[\]\nAfter its undelete: \[ \{ body: 'Well said' \} \]/);
  expect(stdout).toMatch(/update Draft\nupdate Draft, deleted\nupdate Draft\n$/);
});

test('the copy stays in step though its program is killed, and starts again after an erase', async () => {
  const [project, db] = [copyOfExample(), await createDatabase()];
  await project.migrate(db);
  await db.query(`insert into users (email) values ('a');
    insert into posts (author_id, title) select id, n from users, generate_series(1, 600) n;
    update posts set title = 'edited' where title::int % 3 = 0; delete from posts where title like '1%'`);
  const options = { cwd: project.dir, env: { ...userEnv, DATABASE_URL: db.url } };
  const copy = (more) =>
    run(process.execPath, ['--import', 'jiti/register', 'examples/keep-copy.ts', '--once'], { ...options, ...more });
  const differences = () =>
    db.query(
      'select id from posts full join post_copies using (id, title) where (posts.id, post_copies.id) is not null is false',
    );

  const killed = await copy({
    onStart: (child) => child.stdout.once('data', () => setTimeout(() => child.kill('SIGKILL'), 30)),
  });
  expect([killed.signal, (await differences()).length > 0]).toEqual(['SIGKILL', true]);
  await succeed(copy());
  expect(await differences()).toEqual([]);

  await db.query("delete from posts where title = '2'; delete from posts_history where title = '2'");
  expect((await succeed(copy())).stdout).toContain('start again without a cursor');
  expect(await differences()).toEqual([]);
});

test('the legacy import keeps original stamps, and says what it guessed and refused', async () => {
  const { stdout } = await succeed(run('npm', ['run', 'example:import'], { cwd: copyOfExample().dir }));
  expect(stdout).toMatch(/Guessed.*happened twice.*Refused.*never happened.*Imported 4 of 7/s);
  expect(stdout).toContain('Written in the second 01:10: created 2024-11-03T06:10:00Z, updated 2024-12-25T23:00:00Z');
});
