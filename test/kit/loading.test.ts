import { describe, expect, test } from 'vitest';
import { createDatabase } from '../support/database.js';
import {
  deployed,
  expectStamping,
  line,
  Project,
  posts,
  schemaFile,
  succeed,
  withDatabase,
} from '../support/project.js';
import { DIALECTS, TARGETS } from '../support/targets.js';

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
  const project = new Project(posts(), { cold: true })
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

test('a pattern with brackets in it, as Next.js has them', async () => {
  const project = new Project(undefined, { schema: ['./db/*.ts', './app/(blog)/**/schema.ts'] });
  project.write('db/a.ts', table('a')).write('app/(blog)/[slug]/schema.ts', table('b'));
  expect((await project.check()).map(({ table }) => table)).toEqual(['a', 'b']);
  await project.generate();
  expect(triggersIn(project)).toEqual(['a stamps_on_update', 'b stamps_on_update']);
});

test.runIf(line === '0.x')('a schema that imports decorators, JSX and a file without an extension', async () => {
  const project = new Project(`import './dto'; import './view'; ${posts()}`, { schema: ['schema.ts', 'extra'] })
    .write('tsconfig.json', '{ "compilerOptions": { "experimentalDecorators": true, "jsx": "react" } }')
    .write('package.json', '{ "type": "commonjs" }')
    .write('dto.ts', 'const Field = () => () => {}; export class Dto { @Field() name!: string }')
    .write('view.tsx', 'export const view = () => <p />;')
    .write('extra/tables', `module.exports = require('../more.ts');`)
    .write('more.ts', table('more'));
  await project.generate();
  expect(triggersIn(project)).toEqual(['more stamps_on_update', 'posts stamps_on_update']);
  expect(await project.check()).toEqual([]);
});

test.runIf(line === '1.x')(
  'a config in a folder with path aliases of its own, which waits and is a promise',
  async () => {
    const project = new Project(`await Promise.resolve(); ${posts()}`)
      .write('tools/tsconfig.json', '{ "compilerOptions": { "paths": { "#settings": ["./settings.ts"] } } }')
      .write('tools/settings.ts', `export const out = 'aliased';`)
      .write(
        'tools/config.ts',
        `import { out } from '#settings'; export default Promise.resolve({ dialect: 'postgresql', schema: 'schema.ts', out: await out });`,
      );
    const { stdout } = await succeed(project.stamps('generate', '--config', 'tools/config.ts'));
    expect(stdout).toContain('tools/config.ts');
    expect(triggersIn(project, 'aliased')).toHaveLength(1);
    expect(await project.check('--config=tools/config.ts')).toEqual([]);
  },
);

test('a table gets triggers exactly when drizzle-kit takes it', async () => {
  const project = new Project(
    `const audited = (name, options) => pgTable(name, { id: integer(), ...auditColumns(options) });
     const unexported = audited('unexported'), namesake = audited('posts', { version: true });
     trigger(namesake, 'never', { timing: 'after', events: ['insert'], body: sql\`NULL;\` });
     export const nested = { table: audited('nested') };
     Error.stackTraceLimit = 0;
     Object.values(nested);
     export const view = pg.pgView('view').as((query) => query.select().from(unexported));
     export const bare = pgTable('bare', { id: integer().references(() => unexported.id) });
     ${posts()}`,
    { options: { requireAudit: true } },
  );
  await project.generate();
  expect(triggersIn(project)).toEqual(['posts stamps_on_update']);
  expect(project.lastMigration()).not.toContain('version');
  expect(await project.check()).toMatchObject([{ kind: 'unaudited', table: 'bare' }]);
});

test('declarations count once, in whichever file they are and however often it is imported', async () => {
  const watch = (name, body = 'NULL') =>
    `trigger(posts, '${name}', { timing: 'after', events: ['update'], updateOf: [posts.id], body: sql\`${body};\` });`;
  const importing = (source) => schemaFile(`import { posts } from './posts.js'; ${source}`);
  const { db, project } = await withDatabase(undefined, { schema: './db' });
  project
    .write(
      'db/posts.ts',
      schemaFile(posts('{ version: true }').replace('integer()', 'integer().unique()') + watch('own')),
    )
    .write(
      'db/notes.ts',
      importing(
        `export const notes = pgTable('notes', { post: integer().references(() => posts.id) }); touchParent(notes, posts);`,
      ),
    )
    .write('db/triggers.ts', importing(`import './notes.js'; ${watch('apart')}`));
  await project.generate();
  expect(triggersIn(project).filter((name) => name.includes('custom'))).toEqual([
    'posts stamps_custom_apart',
    'posts stamps_custom_own',
  ]);
  await project.migrate(db);
  expect(await project.check('--db')).toEqual([]);
  await db.query('insert into posts (id) values (1); insert into notes values (1)');
  expect(await db.query('select version from posts')).toEqual([{ version: 2 }]);

  project.write('db/twin.ts', importing(watch('apart', 'PERFORM 1')));
  expect((await project.kit('generate')).stderr).toContain('two triggers named "apart"');
});

test.each(['kit', 'stamps'])(
  '%s generate evaluates the config and the schema once, also for a migration of its own',
  async (program) => {
    const note = (word) => `import { appendFileSync } from 'node:fs'; appendFileSync('loads.sql', '${word} ');`;
    const project = new Project(undefined, { wrap: program === 'kit' });
    project.write('drizzle.config.ts', note('config') + project.read('drizzle.config.ts'));
    for (const options of ['', '{ triggers: false }'])
      await succeed(project.schema(note('schema') + posts(options))[program]('generate'));
    expect(project.migrations()).toHaveLength(2);
    expect(project.read('loads.sql')).toBe('config schema config schema ');
  },
);

test('a schema that leaves something open holds up neither check nor our step', async () => {
  const project = new Project(`setInterval(() => {}, 1000); ${posts()}`, { cold: true });
  expect(await project.check()).toMatchObject([{ kind: 'pending' }]);
  // Drizzle 0.x itself never exits then.
  const stopWhenDone = (child) =>
    child.stdout.on('data', (text) => String(text).includes('written to') && child.kill('SIGINT'));
  await project.start(['generate'], { onStart: stopWhenDone });
  expect(triggersIn(project)).toHaveLength(1);
});

test('a config that copies a wrapped one is followed to its own folder, casing and database', async () => {
  const db = await createDatabase();
  const schema = (body) => `${posts('', 'viewCount: integer()')}
    trigger(posts, 'watch', { timing: 'after', events: ['update'], updateOf: [posts.viewCount], body: sql\`${body};\` });`;
  const project = new Project(schema('NULL'), { url: (await createDatabase()).url }).write(
    'other.config.ts',
    `import base from './drizzle.config.js';
     export default { ...base, out: 'other', casing: 'snake_case', dbCredentials: { url: process.argv.includes('generate') ? '' : '${db.url}' } };`,
  );
  await project.generate('--config=other.config.ts');
  await project.schema(schema('PERFORM 1')).generate('--config=other.config.ts');
  expect([project.migrations('other').length, project.folder()]).toEqual([2, null]);
  await project.migrate(db, 'other');
  await succeed(project.schema(schema('PERFORM 2')).kit('push', '--config=other.config.ts'));
  expect(await db.query(`select 1 from pg_proc where prosrc like '%PERFORM 2%'`)).toHaveLength(1);
});

test.each([
  ['a byte-order mark', (url) => ({ '.env': `\uFEFFDATABASE_URL=${url}` })],
  ['a line of spaces', (url) => ({ '.env': `A=1\n   \nDATABASE_URL=${url}\n` })],
  ['a folder in its place', (url) => ({ '.env/bin': '', 'url.txt': url })],
])('check --db copes with a .env that has %s', async (_, files) => {
  const db = await createDatabase();
  const project = new Project(posts(), { cold: true }).write(
    'drizzle.config.ts',
    `import { readFileSync } from 'node:fs';
     export default { dialect: 'postgresql', schema: 'schema.ts', dbCredentials: { url: process.env.DATABASE_URL ?? readFileSync('url.txt', 'utf8') } };`,
  );
  for (const [name, text] of Object.entries(files(db.url))) project.write(name, text);
  expect(await project.check('--db')).toMatchObject([{ kind: 'missing', table: 'posts' }]);
});

test.for(DIALECTS.filter((dialect) => /postgresql|mysql/.test(dialect)))(
  '%s: given both a url and a host, triggers go to the database that drizzle-kit chose',
  async (dialect) => {
    const databases = [await TARGETS[dialect].createDatabase(), await TARGETS[dialect].createDatabase()];
    const { hostname: host, port, username: user, password, pathname } = new URL(databases[1].url);
    const dbCredentials = {
      url: databases[0].url,
      host,
      port,
      user,
      password: password || undefined,
      database: pathname.slice(1),
      ssl: dialect === 'mysql' ? undefined : false,
    };
    const project = new Project(`export const t = anyTable('t', { id: integer(), ...auditColumns() });`, {
      dialect,
      dbCredentials,
    });
    await succeed(project.kit('push'));
    const sizes = await Promise.all(databases.map(async (db) => (await TARGETS[dialect].catalogOf(db)).length));
    expect(sizes.toSorted()).toEqual([0, dialect === 'mysql' ? 4 : 5]);
    expect(await project.check('--db')).toEqual([]);
  },
);
