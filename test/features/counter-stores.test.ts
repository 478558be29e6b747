// The schemas in which counters keep their counts: their names, and what a tenant's dump needs.
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { connect, createDatabase, createRole, failure } from '../support/database.js';
import { Project } from '../support/project.js';
import { runScript } from '../support/shells.js';

const project = new Project(
  "export const t = pgTable('t', { kind: integer(), n: scopedCounter({ within: ['kind'] }) });",
);
await project.generate();

const inSchema = ({ url }, name) => connect(`${url}?options=-c%20search_path%3D${name}`);
async function tenant(admin, name) {
  await admin.query(`create schema ${name}`);
  const db = inSchema(admin, name);
  await db.query(project.lastMigration());
  return db;
}
const stores = async (db) =>
  (await db.query("select nspname from pg_namespace where nspname ^@ 'drizzle_stamps' order by 1")).map(
    ({ nspname }) => nspname,
  );
const next = async (db) => (await db.query('insert into t default values returning n'))[0].n;

test('a name of more than 39 characters is shortened and gets a hash', async () => {
  const [admin, fits, long] = [await createDatabase(), 'a'.repeat(39), 'b'.repeat(40)];
  for (const name of [fits, long]) await tenant(admin, name);
  expect(await stores(admin)).toEqual([
    `drizzle_stamps_${fits}`,
    expect.stringMatching(/^drizzle_stamps_b{30}_[\da-f]{8}$/),
  ]);
});

test('the migrating role needs CREATE on the database', async () => {
  const admin = await createDatabase();
  const { role, url } = await createRole(admin);
  await admin.query(`create schema acme authorization ${role}`);
  const migrate = () => inSchema({ url }, 'acme').query(project.lastMigration());
  expect((await failure(migrate)).message).toContain('permission denied for database');
  await admin.query(`grant create on database ${new URL(url).pathname.slice(1)} to ${role}`);
  await migrate();
});

test('a renamed schema shares its store with a new one of its old name', async () => {
  const admin = await createDatabase();
  await next(await tenant(admin, 'acme'));
  await admin.query('alter schema acme rename to closed');
  await next(await tenant(admin, 'acme'));
  expect(await stores(admin)).toEqual(['drizzle_stamps_acme']);
  expect(await admin.query('select distinct counted from drizzle_stamps_acme.counters')).toHaveLength(2);
});

test.for([
  ['with its store remembers a deleted number', ['-n', 'drizzle_stamps_acme'], 3],
  ['without its store is mended by check --db, and gives that number out again', [], 2],
])("a tenant's dump %s", async ([, flags, expected], { skip }) => {
  const admin = await createDatabase();
  const db = await tenant(admin, 'acme');
  await db.query('insert into t (kind) values (null), (null); delete from t where n = 2');
  const dump = spawnSync('pg_dump', ['-n', 'acme', ...flags, admin.url], { encoding: 'utf8' });
  if (dump.status !== 0 && !process.env.CI) skip('needs a pg_dump as new as the server');
  const copy = await createDatabase();
  runScript('postgresql', copy.url, dump.stdout, skip);

  const restored = inSchema(copy, 'acme');
  const findings = await project.configure({ url: restored.url }).drift();
  expect(findings.length === 0).toBe(flags.length > 0);
  for (const statement of findings.flatMap(({ sql }) => sql)) await restored.query(statement);
  expect([await next(restored), await project.drift()]).toEqual([expected, []]);
});
