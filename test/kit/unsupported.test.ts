import { withStamps } from 'drizzle-stamps/kit';
import { expect, test } from 'vitest';
import { failure } from '../support/database.js';
import { Project, posts } from '../support/project.js';

test.each(['gel', 'singlestore', 'cockroach', 'mssql'])('the dialect %s is refused', async (dialect) => {
  expect((await failure(() => withStamps({ dialect }))).code).toBe('UNSUPPORTED_DIALECT');
});

test.each(['generate', 'export'])('%s stops if drizzle-kit takes its tables unseen', async (command) => {
  // With the wrapper gone, this drizzle-kit is like one that lists the exports in another way.
  const unwrap = 'Object.values = (object) => Object.entries(object).map(([, value]) => value);';
  const project = new Project(`${unwrap} ${posts()}`, { cold: true });
  const { status, stdout, stderr } = await project.kit(command);
  expect([status, stderr, project.folder()]).toEqual([1, expect.stringContaining('cannot follow'), null]);
  expect(stdout).not.toContain('CREATE TABLE');
});
