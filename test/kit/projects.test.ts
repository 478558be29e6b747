import { describe, expect, test } from 'vitest';
import { createDatabase } from '../support/database.js';
import { deployed, expectStamping, line, Project, posts, schemaFile, succeed } from '../support/project.js';

const triggersIn = (project, out) =>
  project
    .migrations(out)
    .flatMap((file) =>
      [...project.read(file).matchAll(/"table":"(\w+)","name":"(\w+)"/g)].map(([, table, name]) => `${table} ${name}`),
    );
const table = (name) => schemaFile(posts().replaceAll('posts', name));

test.each([
  ['a folder', './db', ['a', 'b']],
  ['a glob', './db/**/*.ts', ['a', 'b', 'c']],
  ['a glob of folders', './d*', ['a', 'b']],
  ['a list', ['./db/a.ts', 'db/deep', './db/a.ts'], ['a', 'c']],
])('schema as %s gives triggers to exactly the tables that drizzle-kit creates', async (_, schema, tables) => {
  const project = new Project(undefined, { schema, out: 'out' });
  if (schema === './d*') project.write('kit.config.ts', project.read('drizzle.config.ts')).remove('drizzle.config.ts');
  project.write('db/a.ts', table('a')).write('db/b.ts', table('b')).write('db/deep/c.ts', table('c'));
  await project.generate(...(schema === './d*' ? ['--config=kit.config.ts'] : []));
  expect(triggersIn(project, 'out')).toEqual(tables.map((name) => `${name} stamps_on_update`));
  expect(project.read(project.migrations('out')[0]).match(/CREATE TABLE/g)).toHaveLength(tables.length);
});

test('path aliases, re-exported tables, and a trigger declared in another folder', async () => {
  const project = new Project(undefined, { schema: ['src/index.ts', 'src/triggers/mine.ts'] })
    .write('tsconfig.json', '{ /* a comment */ "compilerOptions": { "paths": { "@/*": ["./src/*"] } } }')
    .write('src/tables/posts.ts', table('posts'))
    .write(
      'src/index.ts',
      `export * from '@/tables/posts'; ${line === '0.x' ? `export { posts as again } from './tables/posts.js';` : ''}`,
    )
    .write(
      'src/triggers/mine.ts',
      schemaFile(
        `import { posts } from '@/index'; trigger(posts, 'mine', { timing: 'after', events: ['insert'], body: sql\`NULL;\` });`,
      ),
    );
  await project.generate();
  expect(triggersIn(project)).toEqual(['posts stamps_custom_mine', 'posts stamps_on_update']);
});

test.each([
  ['config dir/my config.ts', 'module'],
  ['drizzle.config.mjs', 'commonjs'],
  ['drizzle.config.js', 'module'],
  ['drizzle.config.js', 'commonjs'],
])('a config at %s in a %s package, with spaces in its paths', async (file, type) => {
  const project = new Project(undefined, { schema: './my db/the schema.ts', out: './my db/out dir' });
  const source = project.read('drizzle.config.ts');
  const commonJs = source
    .replace(/import (.*) from (.*);/, 'const $1 = require($2);')
    .replace('export default', 'module.exports =');
  project.remove('drizzle.config.ts').write('package.json', JSON.stringify({ type }));
  project
    .write(file, file.endsWith('.js') && type === 'commonjs' ? commonJs : source)
    .write('my db/the schema.ts', table('posts'));
  const flags = file === 'drizzle.config.js' ? [] : ['--config', file];
  await project.generate(...flags);
  await project.write('my db/the schema.ts', schemaFile(posts('{ triggers: false }'))).generate(...flags);
  expect(triggersIn(project, 'my db/out dir')).toHaveLength(2);
  expect(await project.check(...flags)).toEqual([]);
});

test('breakpoints: false', async () => {
  const { db, project } = await deployed(posts(), { breakpoints: false });
  await project.schema(posts('{ precision: 3 }')).generate();
  expect(
    project
      .migrations()
      .map((file) => project.read(file))
      .join(),
  ).not.toContain('-->');
  await project.expectClean(db);
});

test('files with CRLF and a byte-order mark are read, and stay as they are', async () => {
  const db = await createDatabase();
  const project = new Project(posts(), { url: db.url });
  await project.generate();
  const [file] = project.migrations();
  await project.write(file, project.read(file).replaceAll('\n', '\r\n')).expectClean(db);
  const saved = `\uFEFF${project.read(file)}`;
  await project.write(file, saved).generate();
  expect(project.migrations()).toEqual([file]);
  await project.schema(posts('{ precision: 3 }')).generate();
  expect(project.read(file)).toBe(saved);
  await project.expectClean(db);
});

describe.runIf(line === '0.x')('migrations.prefix', () => {
  test.each(['timestamp', 'supabase', 'unix'])('%s', async (prefix) => {
    const { db, project } = await deployed(posts('{ triggers: false }'), { migrations: { prefix } });
    await project.schema(posts()).generate();
    await project.schema(posts('{ precision: 3 }')).generate();
    expect(project.migrations()).toEqual(Array(3).fill(expect.stringMatching(/\d{10,}_/)));
    await project.expectClean(db);
  });

  test('none works, and drizzle-kit may not overwrite a migration', async () => {
    const db = await createDatabase();
    const project = new Project(posts(), { migrations: { prefix: 'none' }, url: db.url });
    await project.generate('--name', 'init');
    await project.expectClean(db);
    await expectStamping(db, 'posts');
    const before = project.folder();
    expect((await project.kit('generate', '--name', 'init')).status).toBe(1);
    expect(project.folder()).toEqual(before);
  });
});

test('the command reads .env, as drizzle-kit does', async () => {
  const project = new Project(posts())
    .write('.env', 'OUT=from-env')
    .write('drizzle.config.ts', `export default { dialect: 'postgresql', schema: 'schema.ts', out: process.env.OUT };`);
  await succeed(project.stamps('generate'));
  expect(triggersIn(project, 'from-env')).toHaveLength(1);
});

test('flags may come before the subcommand', async () => {
  const project = new Project(posts());
  await succeed(project.kit('--config', 'drizzle.config.ts', 'generate'));
  expect(triggersIn(project)).toHaveLength(1);
});
