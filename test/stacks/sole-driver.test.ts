// Projects outside the checkout, which find only the packages that they are given.
import { cpSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { table } from '../support/no-loss.js';
import { emptyFolder } from '../support/package.js';
import { kitBins, run, succeed } from '../support/project.js';
import { root, sandboxes } from '../support/sandbox.js';
import { projectOn } from '../support/targets.js';

test.each([
  ['postgresql', 'postgres'],
  ['sqlite', 'better-sqlite3'],
])('%s: push and check --db go through %s, and name what is not installed', async (dialect, driver) => {
  const { db, project } = await projectOn(dialect, table('...auditColumns({ version: true })'));
  const dir = emptyFolder();
  for (const file of ['package.json', 'drizzle.config.ts', 'schema.ts'])
    writeFileSync(join(dir, file), project.read(file));
  const installed = (name, home = dir) => join(home, 'node_modules', name);
  // Through a link, these two would find the checkout's other drivers.
  cpSync(installed('drizzle-stamps', sandboxes['0.x']), installed('drizzle-stamps'), { recursive: true });
  cpSync(installed('drizzle-orm', root), installed('drizzle-orm'), { recursive: true });
  const link = (name) => symlinkSync(installed(name, root), installed(name));
  const node = (...args) => run(process.execPath, args, { cwd: dir });
  const check = async () =>
    JSON.parse((await node(installed('drizzle-stamps/dist/esm/cli/main.js'), 'check', '--db', '--json')).stdout);

  link('temporal-polyfill');
  expect(await check()).toMatchObject({ error: { code: 'DRIZZLE_KIT_FAILED' } });
  link('drizzle-kit');
  expect(await check()).toMatchObject({
    error: { code: 'INVALID_CONFIG', message: expect.stringContaining('No database driver') },
  });
  link(driver);
  await succeed(node(kitBins['0.x'], 'push'));
  expect(await check()).toEqual({ findings: [] });
  await db.query('insert into t (id) values (1)');
  await db.query('update t set id = 2');
  expect(await db.query('select version from t')).toEqual([{ version: 2 }]);
});
