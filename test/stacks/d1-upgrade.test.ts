// The first release's migrations on a local D1.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { drizzle } from 'drizzle-orm/d1';
import { migrate } from 'drizzle-orm/d1/migrator';
import { Miniflare } from 'miniflare';
import { expect, test } from 'vitest';
import { afterFile, failure } from '../support/database.js';
import { Project } from '../support/project.js';
import { root } from '../support/sandbox.js';

test('D1 refuses the closing comment of version 1, and takes the migrations when they are generated again', async () => {
  const cloudflare = new Miniflare({
    cf: false,
    host: '127.0.0.1',
    modules: true,
    script: 'export default {};',
    d1Databases: ['DB'],
  });
  afterFile(() => cloudflare.dispose());
  const db = drizzle(await cloudflare.getD1Database('DB'));
  const project = new Project(undefined, { dialect: 'sqlite' });
  cpSync(join(root, 'test/fixtures/released/0.1.0-sqlite'), project.dir, { recursive: true });
  const apply = () => migrate(db, { migrationsFolder: join(project.dir, 'drizzle') });

  expect((await failure(apply)).message).toContain('did not contain a statement');
  await project.remove('drizzle').generate();
  await apply();
});
