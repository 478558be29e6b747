// History follows the schema, and no migration or push loses a version unasked.
import { describe, expect, test } from 'vitest';
import { failure } from '../../support/database.js';
import { appOf, moment, recorded } from '../../support/history.js';
import { withRows } from '../../support/no-loss.js';
import { line, succeed } from '../../support/project.js';
import { DIALECTS, isMariadb, projectOn } from '../../support/targets.js';
import { KEYS } from '../../support/terminal.js';

const rows = ["insert into posts (id, title) values (1, '007'), (2, '2')", "update posts set title = '1' where id = 1"];
const LOG = ['insert 1 007', 'insert 2 2', 'update 1 1'];

/** Answers "renamed" only where a prompt names this table, and "created" elsewhere. */
const renamedIn = (table) => [
  (prompt) =>
    new RegExp(`in ${table} table|[ .]${table}\\.\\w+ column`).test(prompt.split('\n')[0]) ? KEYS.second[0] : '',
  '\r',
];

describe.each(DIALECTS)('%s', (dialect) => {
  async function start(options = {}, more = {}) {
    const changing = await withRows(dialect, recorded(options), { rows, ...more });
    return { ...changing, ...(await appOf(dialect, changing)), now: () => appOf(dialect, changing) };
  }

  test('existing rows get a baseline, and nothing is known before it', async () => {
    const app = await start({ options: null });
    const before = await moment();
    await app.applies(recorded());
    const { db, history, asOf, log } = await app.now();
    expect((await log()).sort()).toEqual(['baseline 1 1', 'baseline 2 2']);
    expect(await failure(() => asOf(db, history, before))).toMatchObject({ code: 'BEFORE_HORIZON' });
    const [{ at }] = await app.versionsOf(db, history, { id: 1 });
    expect(await db.select().from(await asOf(db, history, at))).toHaveLength(2);
    expect((await app.project.generate()).output).toContain('No schema changes');
    expect(app.project.migrations()).toHaveLength(2);
  });

  test('an added column, with and without values', async () => {
    const app = await start();
    await app.applies(recorded({ columns: 'title: text(), views: integer(), a: integer()' }));
    expect(await app.log()).toEqual(LOG);
    await app.applies(
      recorded({
        columns:
          'title: text(), views: integer(), a: integer(), b: integer().notNull().default(5), c: integer().default(6)',
      }),
    );
    expect((await app.log('b')).join()).toBe('insert null,insert null,update null,baseline 5,baseline 5');
    const { db, history, restoreVersion } = await app.now();
    await app.run('update posts set a = 1');
    await restoreVersion(db, history, 1);
    expect(await db.query('select title, a, b, c from posts where id = 1')).toEqual([
      { title: '007', a: null, b: 5, c: 6 },
    ]);
  });

  test('a renamed column keeps its values and erasures, and differing answers are refused', async () => {
    const app = await start();
    await app.eraseHistory(app.db, app.history, { id: 2 }, { columns: ['title'] });
    const next = recorded({ columns: 'name: text(), views: integer()' });
    await app.generateRefuses(
      next,
      /posts\.name: it is renamed from title, but in posts_history it is not/,
      renamedIn('posts'),
    );
    await app.generateRefuses(
      next,
      /posts\.name: it is not renamed, but in posts_history it is renamed from title/,
      renamedIn('posts_history'),
    );
    await app.applies(next, KEYS.second);
    expect(await app.log('name, history_erased')).toEqual(['insert 007 null', 'insert null <name>', 'update 1 null']);
  });

  test('a renamed table keeps its versions and its horizon', async () => {
    const app = await start({ options: "name: 'posts_history'" });
    const then = await moment();
    await app.generateRefuses(
      recorded({ name: 'notes', options: "name: 'posts_history'" }),
      /holds the versions of posts, and would now take those of notes/,
      KEYS.first,
    );
    await app.applies(recorded({ name: 'notes', options: "name: 'posts_history'" }), KEYS.second);
    await app.generateRefuses(
      recorded({ name: 'notes' }),
      /posts_history: it would be dropped with all its versions/,
      KEYS.first,
    );
    await app.applies(recorded({ name: 'notes' }), KEYS.second);
    await app.run('delete from notes where id = 2');
    expect(await app.log('id, title', 'notes_history')).toEqual([...LOG, 'delete 2 2']);
    const { db, history, asOf } = await app.now();
    expect(await db.select().from(await asOf(db, history, then))).toHaveLength(2);
  });

  test('a dropped or excluded column is refused until it is retired or discarded', async () => {
    const app = await start();
    const without = (options) => recorded({ columns: 'views: integer()', options });
    await app.generateRefuses(
      without(''),
      /posts_history\.title: its recorded values would be dropped.*retired.*discard/,
    );
    await app.generateRefuses(recorded({ options: "exclude: ['title']" }), /posts_history\.title/);
    await app.generateRefuses(recorded({ columns: 'views: text()' }), /posts_history\.title/);
    await app.applies(without('retired: { title: text() }'));
    expect(await app.logOf('update posts set views = 1 where id = 2')).toEqual(['update 2 null']);
    expect((await app.log()).slice(0, 3)).toEqual(LOG);
    await app.generateRefuses(without(''), /posts_history\.title/);
    await app.applies(without("discard: ['title']"));
    expect(await app.log('id')).toHaveLength(4);
  });

  test('a retype stops at a version that it would change, and then follows', async () => {
    const wide = {
      postgresql: 'core.numeric({ precision: 9, scale: 2 })',
      mysql: 'core.decimal({ precision: 9, scale: 2 })',
    }[dialect];
    const values = ["insert into posts (id, n) values (1, '1.50')", "update posts set n = '2'"];
    const app = await start({ columns: `n: ${wide ?? 'text()'}` }, { rows: values });
    const next = recorded({ columns: 'n: integer()' });
    if (dialect === 'turso' && line === '0.x') return app.migrationStops(next, /libSQL would not convert to integer/);
    await app.migrationStops(next, /posts_history\.n holds a value that int(eger)? would change/);
    await app.run("update posts_history set n = '1' where history_id = 1");
    await app.project.expectClean(app.db);
    await app.run('update posts set n = 3');
    expect(await app.log('n')).toEqual(['insert 1', 'update 2', 'update 3']);
  });

  const LOSSY = {
    postgresql: [
      ['text()', 'core.varchar({ length: 2 })', "'abc'", "'ab'"],
      ['text()', 'integer()', "'007'", "'7'"],
      ['text()', 'integer()', "'none'", "'7'"],
    ],
    mysql: [
      ['text()', 'integer()', "'007'", "'7'"],
      ['text()', 'integer()', "'none'", "'7'"],
      ['text()', 'core.char({ length: 9 })', "'a '", "'a'"],
      ["core.bigint({ mode: 'bigint' })", 'core.double()', '9007199254740993', '1'],
      ["core.mysqlEnum(['1', '7'])", 'integer()', "'7'", "'1'"],
    ],
  };

  test.each(LOSSY[dialect] ?? [['text()', 'core.real()', "'007'", "'7.5'"]])(
    '%s to %s stops at %s',
    async (from, to, old, live) => {
      const values = [`insert into posts (id, n) values (1, ${old})`, `update posts set n = ${live}`];
      const app = await start({ columns: `n: ${from}` }, { rows: values });
      await app.migrationStops(recorded({ columns: `n: ${to}` }), /posts_history\.n holds a value that/);
    },
  );

  test('a migration that was written without us, and could lose versions, stops check and generate', async () => {
    const app = await start();
    const { project } = app;
    const withoutUs = async (next) => {
      project.configure({ dialect, url: app.db.url, wrap: false });
      await succeed(project.schema(next).interact(KEYS.second, 'generate'));
      project.configure({ dialect, url: app.db.url });
    };
    const refusal = { status: 1, output: expect.stringContaining('may drop or alter the versions in posts_history') };
    for (const next of [
      { options: null },
      { options: "exclude: ['title']" },
      { columns: 'title: integer(), views: integer()' },
    ]) {
      await withoutUs(recorded(next));
      expect(await project.kit('generate')).toMatchObject(refusal);
      expect(await project.stamps('check')).toMatchObject({ output: refusal.output });
      project.removeLastMigration();
    }

    await withoutUs(recorded().replace('id: integer()', 'key: integer()'));
    await project.generate('--custom');
    await project.generate();
    expect(await project.check()).toEqual([]);
  });

  test('another primary key is refused', async () => {
    const app = await start({ columns: 'title: text().notNull()' });
    const next = recorded({
      columns: 'title: text().notNull()',
      extra: "core.primaryKey({ name: 'pk', columns: [t.id, t.title] })",
    }).replace('.primaryKey(),', '.notNull(),');
    await app.generateRefuses(next, /posts_history: its versions are known by \(id\)/, KEYS.first);
    await app.pushRefuses(next, /its versions are known by \(id\)/);
  });

  test('removing historyOf or the source is refused until the history is discarded', async () => {
    const app = await start();
    const then = await moment();
    const other = "export const other = anyTable('other', { id: integer() });";
    await app.generateRefuses(recorded({ options: null }), /discardHistory: \['posts_history'\]/);
    await app.generateRefuses(other, /posts_history: it would be dropped/, KEYS.first);
    app.project.configure({ dialect, url: app.db.url, options: { discardHistory: ['posts_history'] } });
    expect(await app.applies(recorded({ options: null }))).not.toHaveProperty('posts_history');
    await app.applies(recorded());
    expect(await failure(() => app.asOf(app.db, app.history, then))).toMatchObject({ code: 'BEFORE_HORIZON' });
  });

  test('push starts a history, and refuses to lose any of it', async () => {
    const app = await start({}, { push: true });
    expect(await app.log()).toEqual(LOG);
    await app.pushRefuses(recorded({ options: null }), /posts_history: it would be dropped/);
    await app.pushRefuses(recorded({ name: 'notes' }), /posts_history: it would be dropped/);
    await app.pushRefuses(
      recorded({ name: 'notes', options: "name: 'posts_history'" }),
      /holds the versions of posts,/,
    );
    await app.pushRefuses(recorded({ columns: 'name: text(), views: integer()' }), /posts_history\.title/);
    await app.pushRefuses(recorded({ columns: 'title: integer(), views: integer()' }), /push would/);
    // Drizzle 0.x takes each of MariaDB's integers for changed, and would empty the table.
    if (line === '0.x' && dialect === 'mysql' && (await isMariadb(app.db)))
      return app.pushRefuses(recorded(), /push would/);

    const then = await moment();
    await succeed(
      app.project
        .schema(recorded({ columns: 'title: text(), views: integer(), n: integer().default(1)' }))
        .interact(KEYS.second, 'push', '--force'),
    );
    expect((await app.log()).sort()).toEqual(['baseline 1 1', 'baseline 2 2', ...LOG]);
    expect(await app.db.select().from(await app.asOf(app.db, app.history, then))).toHaveLength(2);
    expect(await app.project.check('--db')).toEqual([]);

    app.project.configure({ dialect, url: app.db.url, options: { discardHistory: ['posts_history'] } });
    await succeed(app.project.schema(recorded({ options: null })).interact(KEYS.second, 'push', '--force'));
    expect(await app.db.query('select * from stamps_histories')).toEqual([]);
  });

  test.runIf(dialect === 'sqlite')("check --db reports a key's collation that history lacks", async () => {
    const { db, project } = await projectOn(dialect, recorded().replace('id: integer()', 'id: text()'));
    await project.generate();
    const [file] = project.migrations();
    await project.write(file, project.read(file).replace('`id` text PRIMARY KEY', '$& COLLATE NOCASE')).migrate(db);
    expect(await project.drift()).toMatchObject([{ kind: 'unfit', name: 'id' }]);
  });

  test('check --db reports what makes history incomplete, and its mends work', async () => {
    const app = await start();
    const drop =
      {
        postgresql: ['alter table posts disable trigger user'],
      }[dialect] ??
      [
        ...app.project
          .lastMigration()
          .matchAll(/DROP TRIGGER IF EXISTS `stamps_posts_(after|history_on|history_before)_.*;/g),
      ].map(([statement]) => statement.replace(/-->.*/, ''));
    await app.run(...drop, "update posts set title = 'unseen' where id = 1", 'delete from posts where id = 2');
    const mend = async (findings) => app.run(...findings.flatMap(({ sql }) => sql));
    const findings = await app.project.drift();
    expect(findings.at(-1)).toMatchObject({ kind: 'incomplete', name: 'posts_history' });
    await mend(findings.slice(0, -1));
    expect(await app.project.drift()).toMatchObject([
      { kind: 'incomplete', message: expect.stringContaining('2 rows differ') },
    ]);
    await mend(await app.project.drift());
    expect(await app.log()).toEqual([...LOG, 'delete 2 2', 'baseline 1 unseen']);

    await app.run('drop table stamps_histories');
    await mend(await app.project.drift());
    expect(await app.project.drift()).toEqual([]);

    await app.run('alter table posts add by_hand integer');
    if (dialect === 'sqlite') await app.run('create unique index also_by_hand on posts (title)');
    const names = (await app.project.drift()).map(({ kind, name }) => `${kind} ${name}`);
    expect(names).toEqual([...(dialect === 'sqlite' ? ['unfit also_by_hand'] : []), 'unfit by_hand']);
  });
});
