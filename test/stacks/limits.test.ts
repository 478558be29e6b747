// Where serializers, D1 and bundles need care.
import { join } from 'node:path';
import { parse, stringify } from 'devalue';
import { sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/d1';
import { migrate } from 'drizzle-orm/d1/migrator';
import { Temporal } from 'drizzle-stamps';
import { withActor } from 'drizzle-stamps/sqlite';
import { Miniflare } from 'miniflare';
import { SuperJSON } from 'superjson';
import { describe, expect, test } from 'vitest';
import { afterFile, failure } from '../support/database.js';
import { deployed, Project, run, succeed, userEnv } from '../support/project.js';
import { modules, RUNTIMES } from './support.js';

const AT = '2024-01-02T03:04:05.123456Z';
const row = { at: Temporal.Instant.from(AT) };

test('superjson makes a string of an Instant, and structuredClone does not carry one', async () => {
  const superjson = new SuperJSON();
  expect(superjson.parse(superjson.stringify(row))).toEqual({ at: AT });
  const cloned = await (async () => JSON.stringify(structuredClone(row)))().catch(({ name }) => name);
  expect(['{"at":{}}', 'DataCloneError']).toContain(cloned);
});

test.skipIf('Temporal' in globalThis)('without a global Temporal, devalue cannot read an Instant that it wrote', () => {
  const text = stringify(row);
  expect(() => parse(text)).toThrow('Temporal is not defined');
});

test("Next.js's React sends an Instant as a string, and says nothing in production", async () => {
  const compiled = join(modules, 'next/dist/compiled');
  const project = new Project().write(
    'send.cjs',
    `const { Temporal } = require('drizzle-stamps');
    const { renderToPipeableStream } = require(${JSON.stringify(join(compiled, 'react-server-dom-turbopack/server.node'))});
    renderToPipeableStream({ at: Temporal.Instant.from('${AT}') }, {}).pipe(process.stdout);`,
  );
  const options = { cwd: project.dir, env: { ...userEnv, NODE_ENV: 'production' } };
  const { output } = await succeed(run(process.execPath, ['--conditions=react-server', 'send.cjs'], options));
  expect(output).toBe(`0:{"at":"${AT}"}\n`);
});

describe('D1', async () => {
  const project = new Project(
    `export const plain = anyTable('plain', { id: integer(), ...auditColumns({ actor: true }) });
    export const versioned = anyTable('versioned', { id: integer(), ...auditColumns({ version: true }) });`,
    { dialect: 'sqlite' },
  );
  await project.generate();
  const { plain, versioned } = await project.tables();
  const cloudflare = new Miniflare({
    cf: false,
    host: '127.0.0.1',
    modules: true,
    script: 'export default {}',
    d1Databases: ['DB'],
  });
  afterFile(() => cloudflare.dispose());
  const db = drizzle(await cloudflare.getD1Database('DB'));
  await migrate(db, { migrationsFolder: join(project.dir, 'drizzle') });

  test('version takes one of the 100 parameters for each inserted row', async () => {
    const insert = (table, length) => db.insert(table).values(Array.from({ length }, (_, id) => ({ id })));
    await insert(plain, 100);
    await insert(versioned, 50);
    expect((await failure(insert(versioned, 51))).message).toContain('too many SQL variables');
  });

  test('a list can hold raw SQL, but on Drizzle 0.x none with parameters', async () => {
    await withActor(db, 'ada', [db.run(sql`insert into plain (id) values (-1)`)]);
    await failure(withActor(db, 'ada', [db.run(sql`insert into plain (id) values (${-2})`)]));
    expect(await db.all(sql`select id, created_by from plain where id < 0`)).toEqual([{ id: -1, created_by: 'ada' }]);
  });
});

test.for(RUNTIMES.filter(([name]) => name === 'Bun'))(
  "in a bundle, a time without a zone is read from %s's driver only in UTC",
  async ([, [bun]]) => {
    const { db, project } = await deployed(`export const t = pgTable('t', { wall: plainDateTime({ precision: 3 }) });`);
    await db.query("insert into t values ('2024-01-02 03:04:05.123')");
    project.write(
      'app.ts',
      `import { drizzle } from 'drizzle-orm/bun-sql';
      import { t } from './schema.ts';
      console.log(await drizzle('${db.url}').select().from(t).then(([{ wall }]) => String(wall), ({ code }) => code));
      process.exit(0);`,
    );
    const inZone = async (TZ, ...args) =>
      (await succeed(run(bun, args, { cwd: project.dir, env: { ...userEnv, TZ } }))).stdout;
    await inZone('UTC', 'build', 'app.ts', '--target=bun', '--outfile=bundle.js');
    expect([await inZone('UTC', 'bundle.js'), await inZone('Asia/Tokyo', 'bundle.js')]).toEqual([
      '2024-01-02T03:04:05.123\n',
      'UNREADABLE_VALUE\n',
    ]);
  },
);
