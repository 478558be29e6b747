// Module loaders and compilers that are not Node's and ours.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { emptyFolder } from '../support/package.js';
import { line, Project, posts, run, schemaFile, succeed, userEnv } from '../support/project.js';
import { root, sandboxes } from '../support/sandbox.js';
import { typeCheck } from '../support/type-check.js';
import { modules, RECIPES } from './support.js';

const USE = `
  const { pgTable } = require('drizzle-orm/pg-core');
  const { Temporal, temporalEquality } = require('drizzle-stamps');
  for (const entry of ['mysql', 'sqlite', 'kit']) require('drizzle-stamps/' + entry);
  const posts = pgTable('posts', require('drizzle-stamps/pg').auditColumns());
  const read = posts.createdAt.mapFromDriverValue('2024-01-02 03:04:05.123456+00');`;

// Drizzle 1.x has no CommonJS build, which neither of these loaders can require on Node 20.
test.runIf(line === '0.x')(
  'Jest requires every entry with its default settings, and tells two Instants apart',
  async () => {
    const project = new Project().write('package.json', '{}').write(
      'stamps.test.js',
      `${USE}
    const row = (text) => ({ at: Temporal.Instant.from(text) });
    test('reads', () => {
      expect(read).toBeInstanceOf(Temporal.Instant);
      expect(require('drizzle-stamps/zod').createSelectSchema(posts).shape.createdAt.safeParse('banana').success).toBe(false);
    });
    test('compares', () => {
      expect({ at: read }).toEqual(row('2001-01-01T00:00Z'));
      expect.addEqualityTesters([temporalEquality]);
      for (const matcher of ['toEqual', 'toStrictEqual', 'toMatchObject']) {
        expect({ at: read })[matcher](row('2024-01-02T03:04:05.123456Z'));
        expect({ at: read }).not[matcher](row('2024-01-02T03:04:05.123457Z'));
      }
    });`,
    );
    const { output } = await succeed(
      run(process.execPath, [join(modules, 'jest/bin/jest.js'), '--no-watchman'], { cwd: project.dir }),
    );
    expect(output).toContain('2 passed');
  },
);

test("Yarn's Plug'n'Play loads the package, by require and by import", async () => {
  const dir = emptyFolder();
  const local = (name, home = root) => `file:${join(home, 'node_modules', name)}`;
  const dependencies = {
    'drizzle-stamps': local('drizzle-stamps', sandboxes[line]),
    'drizzle-orm': local('drizzle-orm', line === '0.x' ? root : join(root, 'test/drizzle-1')),
  };
  const resolutions = Object.fromEntries(
    ['polyfill', 'spec', 'utils'].map((part) => [`temporal-${part}`, local(`temporal-${part}`)]),
  );
  writeFileSync(join(dir, 'package.json'), JSON.stringify({ dependencies, resolutions }));
  writeFileSync(join(dir, 'yarn.lock'), '');
  writeFileSync(join(dir, 'app.cjs'), `${USE} console.log(String(read));`);
  writeFileSync(
    join(dir, 'app.mjs'),
    `${USE.replaceAll('require(', 'await import(').replace(/await import\('[^']*'\)/g, '($&)')} 
    const installing = (await import('drizzle-stamps/kit')).installTriggers({}, {});
    if ((await installing.catch(({ code }) => code)) === 'INVALID_OPTION') console.log(String(read));`,
  );
  const env = {
    ...userEnv,
    YARN_ENABLE_NETWORK: '0',
    YARN_ENABLE_TELEMETRY: '0',
    YARN_ENABLE_IMMUTABLE_INSTALLS: '0',
    YARN_GLOBAL_FOLDER: join(dir, '.global'),
  };
  const yarn = (...args) =>
    succeed(run(process.execPath, [join(modules, '@yarnpkg/cli-dist/bin/yarn.js'), ...args], { cwd: dir, env }));
  await yarn('install');
  for (const app of line === '0.x' ? ['app.cjs', 'app.mjs'] : ['app.mjs'])
    expect((await yarn('node', app)).stdout).toBe('2024-01-02T03:04:05.123456Z\n');
});

test.each(['module', 'commonjs'])('TypeScript 5 compiles the type tests in a %s project', async (type) => {
  const files = Object.fromEntries(
    ['types.ts', 'dialect-types.ts', 'soft-delete-types.ts'].map((name) => [
      name,
      readFileSync(join(root, 'test/fixtures', name), 'utf8'),
    ]),
  );
  expect(await typeCheck(files, type, { compiler: join(modules, 'typescript-5') })).toMatchObject({
    status: 0,
    output: '',
  });
});

test.runIf(line === '0.x')("the manual's recipes compile", async () => {
  const files = Object.fromEntries(Object.entries(RECIPES).filter(([name]) => name.endsWith('.ts')));
  expect(await typeCheck(files, 'module', { modules, declaration: false })).toMatchObject({ status: 0, output: '' });
});

test.runIf(line === '0.x')("the Auth.js adapter's types refuse a column of ours in place of a timestamp", async () => {
  const ours = RECIPES['authjs.ts']
    .replace('{ auditColumns }', '{ auditColumns, utcTimestamp }')
    .replace('timestamp()', "utcTimestamp({ mode: 'date' })");
  const files = { 'authjs.ts': ours, 'db.ts': RECIPES['db.ts'] };
  expect((await typeCheck(files, 'module', { modules, declaration: false })).output).toMatch(/emailVerified/);
});

test('zod 3 parses rows and bodies', async () => {
  const project = new Project();
  cpSync(join(modules, 'zod-3'), join(project.dir, 'node_modules/zod'), { recursive: true });
  cpSync(join(sandboxes[line], 'node_modules/drizzle-stamps'), join(project.dir, 'node_modules/drizzle-stamps'), {
    recursive: true,
  });
  const app = `
    import { integer, pgTable, text } from 'drizzle-orm/pg-core';
    import { auditColumns, utcTimestamp } from 'drizzle-stamps/pg';
    import { createInsertSchema } from 'drizzle-stamps/zod';
    import { z } from 'zod/v4';
    const t = pgTable('t', { id: integer(), title: text(), at: utcTimestamp().notNull(), ...auditColumns() });
    const schema = createInsertSchema(t, { title: (title) => title.min(1) }).omit({ createdAt: true, id: true });
    const { at } = schema.parse({ at: '2024-01-02T03:04:05.000006Z' });
    console.log('codec' in z, at.epochNanoseconds, schema.safeParse({ at: 'banana' }).success, z.toJSONSchema(schema).properties?.at);`;
  const { stdout } = await succeed(run(process.execPath, ['app.js'], { cwd: project.write('app.js', app).dir }));
  expect(stdout).toBe("false 1704164645000006000n false { type: 'string', format: 'date-time' }\n");
  const tsc = [
    join(root, 'node_modules/typescript/bin/tsc'),
    '--ignoreConfig',
    '--noEmit',
    '--strict',
    '--skipLibCheck',
    '--types',
    'node',
  ];
  await succeed(
    run(process.execPath, [...tsc, '--module', 'nodenext', 'app.ts'], { cwd: project.write('app.ts', app).dir }),
  );
});

test.each([
  ['config dir/my config.ts', 'module'],
  ['drizzle.config.mjs', 'commonjs'],
  ['drizzle.config.js', 'module'],
  ['drizzle.config.js', 'commonjs'],
])('a config at %s in a %s package, with spaces in its paths', async (file, type) => {
  const project = new Project(undefined, { schema: './my db/the schema.ts', out: './my db/out dir', cold: true });
  const source = project.read('drizzle.config.ts');
  const commonJs = source
    .replace(/import (.*) from (.*);/, 'const $1 = require($2);')
    .replace('export default', 'module.exports =');
  project.remove('drizzle.config.ts').write('package.json', JSON.stringify({ type }));
  project
    .write(file, file.endsWith('.js') && type === 'commonjs' ? commonJs : source)
    .write('my db/the schema.ts', schemaFile(posts()));
  const flags = file === 'drizzle.config.js' ? [] : ['--config', file];
  await project.generate(...flags);
  await project.write('my db/the schema.ts', schemaFile(posts('{ triggers: false }'))).generate(...flags);
  expect(
    project
      .migrations('my db/out dir')
      .map((migration) => project.read(migration).match(/^-- drizzle-stamps v2 \w+/m)[0]),
  ).toEqual(['-- drizzle-stamps v2 create', '-- drizzle-stamps v2 drop']);
  expect(await project.check(...flags)).toEqual([]);
});
