// These fetch packages, as the package managers do for a user.
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { createDatabase } from '../support/database.js';
import { copyRepository, emptyFolder, exec, pack, versionOf } from '../support/package.js';
import { expectStamping } from '../support/project.js';
import { root } from '../support/sandbox.js';

const FILES = {
  'drizzle.config.ts': `
    import { defineConfig } from 'drizzle-kit';
    import { withStamps } from 'drizzle-stamps/kit';
    export default withStamps(defineConfig({ dialect: 'postgresql', schema: './schema.js', dbCredentials: { url: process.env.DATABASE_URL! } }));`,
  'schema.js': `
    import { integer, pgTable } from 'drizzle-orm/pg-core';
    import { auditColumns } from 'drizzle-stamps/pg';
    export const posts = pgTable('posts', { id: integer(), ...auditColumns() });`,
  'app.js': `
    import { drizzle } from 'drizzle-orm/node-postgres';
    import { Temporal } from 'drizzle-stamps';
    import { posts } from './schema.js';
    (async () => {
      const db = drizzle(process.env.DATABASE_URL);
      await db.insert(posts).values({ id: 1 });
      await db.update(posts).set({ id: 2 });
      const [before] = await db.select().from(posts);
      await db.execute("update posts set created_at = '2001-01-01'");
      const [after] = await db.select().from(posts);
      console.log(after.updatedAt instanceof Temporal.Instant, after.createdAt.equals(before.createdAt), Temporal.Instant.compare(after.updatedAt, before.updatedAt));
      await db.$client.end();
    })();`,
};
const toCommonJs = (source) =>
  source.replace(/import (\{.*\}) from ('.*');/g, 'const $1 = require($2);').replace('export const ', 'exports.');

const gitUrl = async () => `git+${pathToFileURL(await copyRepository())}`;

describe.each([
  ['a tarball', pack, root],
  ['a git URL', gitUrl, root],
  ['a git URL, beside Drizzle 1.x', gitUrl, join(root, 'test/drizzle-1')],
])('installed from %s', (_, source, home) => {
  const installed = join(emptyFolder(), 'app');
  beforeAll(async () => {
    mkdirSync(installed);
    writeFileSync(join(installed, 'package.json'), '{}');
    const peers = ['drizzle-orm', 'drizzle-kit'].map((name) => `${name}@${versionOf(name, home)}`);
    await exec(installed, 'npm', 'install', await source(), ...peers, `pg@${versionOf('pg')}`);
  }, 900_000);

  test.each(['module', 'commonjs'])('a %s project does the main job', async (type) => {
    const dir = `${installed}-${type}`;
    cpSync(installed, dir, { recursive: true, verbatimSymlinks: true });
    await exec(dir, 'npm', 'pkg', 'set', `type=${type}`);
    for (const [name, text] of Object.entries(FILES)) {
      writeFileSync(join(dir, name), type === 'commonjs' && name.endsWith('.js') ? toCommonJs(text) : text);
    }
    writeFileSync(join(dir, '.env'), `DATABASE_URL=${(await createDatabase()).url}\n`);

    await exec(dir, 'npx', '--no', 'drizzle-kit', 'generate');
    expect((await exec(dir, 'npx', '--no', 'drizzle-stamps', 'generate')).output).not.toContain('written to');
    await exec(dir, 'npx', '--no', 'drizzle-kit', 'migrate');
    expect((await exec(dir, process.execPath, '--env-file=.env', 'app.js')).stdout).toBe('true true 1\n');
  });
});

test('a pnpm monorepo works, with tables from a workspace package, postgres.js as the only driver, and declarations', async () => {
  const dir = join(emptyFolder(), 'mono repo');
  const db = await createDatabase();
  const shared = {
    'drizzle-orm': versionOf('drizzle-orm'),
    'drizzle-stamps': `file:${await pack()}`,
  };
  const files = {
    'package.json': '{ "private": true }',
    'pnpm-workspace.yaml': 'packages: [packages/*]',
    'packages/tables/package.json': JSON.stringify({
      name: 'tables',
      type: 'module',
      exports: './index.ts',
      dependencies: shared,
    }),
    'packages/tables/index.ts': FILES['schema.js'],
    'packages/app/package.json': JSON.stringify({
      name: 'app',
      dependencies: {
        ...shared,
        tables: 'workspace:*',
        'drizzle-kit': versionOf('drizzle-kit'),
        postgres: versionOf('postgres'),
      },
    }),
    'packages/app/drizzle.config.ts': FILES['drizzle.config.ts'],
    'packages/app/schema.js': `export * from 'tables';`,
    'packages/app/.env': `DATABASE_URL=${db.url}`,
  };
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), text);
  }
  const pnpm = (...args) => exec(dir, process.execPath, join(root, 'node_modules/pnpm/bin/pnpm.cjs'), ...args);
  await pnpm('install', '--prefer-offline', '--no-frozen-lockfile');
  await pnpm('--filter', 'app', 'exec', 'drizzle-kit', 'generate');
  await pnpm('--filter', 'app', 'exec', 'drizzle-kit', 'migrate');
  await pnpm('--filter', 'app', 'exec', 'drizzle-stamps', 'check', '--db');
  await expectStamping(db, 'posts');

  // Declarations name our types from a package that cannot see our dependencies.
  const flags = '--declaration --emitDeclarationOnly --strict --skipLibCheck --module nodenext --outDir out'.split(' ');
  await exec(
    join(dir, 'packages/tables'),
    process.execPath,
    join(root, 'node_modules/typescript/bin/tsc'),
    ...flags,
    'index.ts',
  );
  expect(readFileSync(join(dir, 'packages/tables/out/index.d.ts'), 'utf8')).toMatch(
    /import\("drizzle-stamps(\/pg)?"\)\.Temporal\.Instant/,
  );
});
