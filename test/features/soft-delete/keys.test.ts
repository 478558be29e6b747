// Foreign keys that change, wait, or compare in their own way.
import { describe, expect, test } from 'vitest';
import { connect, createDatabase, failure } from '../../support/database.js';
import { Project } from '../../support/project.js';
import { mark, softProject, softTable } from '../../support/soft-delete.js';
import { DIALECTS } from '../../support/targets.js';

const custom = (type) => `core.customType({ dataType: () => '${type}' })()`;
const byCode = (parentType, childType = parentType, onUpdate = 'cascade') =>
  softTable('orgs', {}, { columns: `code: ${parentType}.unique(),` }) +
  softTable(
    'invites',
    {},
    { columns: `code: ${childType}.references(() => orgs.code, { onDelete: 'cascade', onUpdate: '${onUpdate}' }),` },
  );

describe.each(DIALECTS.filter((dialect) => dialect !== 'turso'))('%s', async (dialect) => {
  const app = await softProject(dialect, byCode('text()'));

  test('one statement can change a key and delete, and another change it back and undelete', async () => {
    await app.reset("insert into orgs (id, code) values (1, 'a')", "insert into invites (id, code) values (1, 'a')");
    await app.run(mark('orgs', 'true').replace('set', "set code = 'a-gone',"), "update orgs set code = 'a-long-gone'");
    expect(await app.deleted()).toBe('orgs 1, invites 1');
    await app.run(mark('orgs', 'true', false).replace('set', "set code = 'a',"));
    expect(await app.deleted()).toBe('');
  });

  test.runIf(dialect !== 'postgresql')('a delete that IGNORE skips takes no child', async () => {
    await app.reset(
      "insert into orgs (id, code) values (1, 'a'), (2, 'b')",
      "insert into invites (id, code) values (1, 'a')",
    );
    const update = dialect === 'mysql' ? 'update ignore' : 'update or ignore';
    await app.run(mark('orgs', 'id = 1').replace('update', update).replace('set', 'set id = 2,'));
    expect(await app.deleted()).toBe('');
  });

  test('a deleted parent cannot arrive after its live child', async () => {
    const [early, undo] = {
      postgresql: ['set session_replication_role = replica', 'reset session_replication_role'],
      mysql: ['set foreign_key_checks = 0', 'set foreign_key_checks = 1'],
      sqlite: ['pragma foreign_keys = off', 'pragma foreign_keys = on'],
    }[dialect];
    await app.reset(early, "insert into invites (id, code) values (1, 'a')", undo);
    const deleted = (code) =>
      `insert into orgs (id, code, deleted_at) values (1, '${code}', '2001-01-01 00:00:00.000000')`;
    expect((await failure(app.run(deleted('a')))).message).toContain('cannot be live');
    await app.run(deleted('b'));
    if (dialect !== 'mysql')
      expect((await failure(app.run("update orgs set code = 'a'"))).message).toContain('cannot be live');
  });

  test("an adopted column keeps a writer's time, unless that is plainly in another zone or format", async () => {
    const [type, storage] = { postgresql: ['timestamp()'], mysql: ['core.datetime()'], sqlite: ['text()', 'iso'] }[
      dialect
    ];
    const own = await softProject(
      dialect,
      `${softTable('t', {}, { options: null, columns: `deleted_at: ${type},` })}
      adoptStamps(t, ${JSON.stringify({ softDelete: true, storage })});`,
    );
    if (dialect === 'mysql') await own.run("set time_zone = '-08:00'");
    const given = `'2001-01-01T00:00:00${storage ? '.000Z' : ''}'`;
    await own.run(
      'insert into t (id) values (1), (2)',
      'update t set deleted_at = current_timestamp where id = 1',
      `update t set deleted_at = ${given} where id = 2`,
    );
    expect(await own.ids('t', `deleted_at = ${given}`)).toEqual([2]);
    await own.purge(own.db, own.t, { before: new Date(Date.now() - 60_000) });
    expect(await own.ids('t')).toEqual([1]);
  });
});

describe('sqlite', () => {
  test.each([
    [custom('text collate nocase'), 'text()', "(1, 'a')", 'orgs 1, invites 1'],
    ['text()', custom('text collate nocase'), "(1, 'a'), (2, 'A')", 'orgs 1'],
  ])("a cascade compares as the parent's %s does", async (parent, child, orgs, deleted) => {
    const app = await softProject('sqlite', byCode(parent, child));
    await app.run(
      `insert into orgs (id, code) values ${orgs}`,
      "insert into invites (id, code) values (1, 'A')",
      mark('orgs', 'id = 1'),
    );
    expect(await app.deleted()).toBe(deleted);
  });

  test.each(['replace', 'ignore'])(
    'UPDATE OR %s cannot get round a uniqueLive index on an expression',
    async (clause) => {
      const app = await softProject(
        'sqlite',
        softTable(
          't',
          {},
          { columns: 'name: text(),', extra: `stamps.uniqueLive('one').on(sql\`lower(\${t.name})\`)` },
        ),
      );
      await app.run(
        "insert into t (id, name) values (1, 'a'), (3, 'b')",
        mark('t', 'true'),
        "insert into t (id, name) values (2, 'A')",
        mark('t', 'id = 3', false),
      );
      expect((await failure(app.run(`update or ${clause} t set deleted_at = null`))).message).toContain("index 'one'");
      expect([await app.ids('t'), await app.deleted()]).toEqual([[1, 2, 3], 't 1']);
    },
  );
});

describe('postgresql', () => {
  test('a delete waits for a new child though another of its keys is NULL', async () => {
    const { db, run, deleted } = await softProject(
      'postgresql',
      byCode('text()') + softTable('members', { org: 'orgs' }),
    );
    await run('insert into orgs (id) values (1)');
    let deleting;
    await connect(db.url).transaction(async (tx) => {
      await tx.execute('insert into members (id, org) values (1, 1)');
      deleting = connect(db.url).query(mark('orgs', 'true'));
      await expect
        .poll(() =>
          db.query("select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'"),
        )
        .toHaveLength(1);
    });
    await deleting;
    expect(await deleted()).toBe('orgs 1, members 1');
  });

  test("citext from an extension's own schema is compared without case, by touchParent too", async () => {
    const db = await createDatabase();
    await db.query(
      'create schema extensions; create extension citext schema extensions; set search_path = public, extensions',
    );
    const project = new Project(`${byCode(custom('citext'))} touchParent(invites, orgs);`);
    await project.generate();
    await project.write(project.migrations()[0], project.lastMigration().replaceAll('"undefined".', '')).migrate(db);
    await db.query(
      "insert into orgs (id, code, updated_at) values (1, 'a', '2001-01-01'); insert into invites (id, code) values (1, 'A')",
    );
    expect(await db.query("select id from orgs where updated_at > '2020-01-01'")).toEqual([{ id: 1 }]);
    await db.query(mark('orgs', 'true'));
    expect(await db.query('select deleted_with_parent from invites')).toEqual([{ deleted_with_parent: true }]);
  });

  test('a key that goes on to grandchildren cannot change in the statement that deletes', async () => {
    const follows = (parent) =>
      `code: text().unique().references(() => ${parent}.code, { onDelete: 'cascade', onUpdate: 'cascade' }),`;
    const app = await softProject(
      'postgresql',
      softTable('a', {}, { columns: 'code: text().unique(),' }) +
        softTable('b', {}, { columns: follows('a') }) +
        softTable('c', {}, { columns: follows('b') }),
    );
    await app.run(...['a', 'b', 'c'].map((name) => `insert into ${name} (id, code) values (1, 'x')`));
    expect((await failure(app.run("update a set code = 'y', deleted_at = now()"))).message).toContain(
      'statement of its own',
    );
    await app.run(mark('a', 'true'), "update a set code = 'y'", mark('a', 'true', false));
    expect(await app.deleted()).toBe('');
  });
});

test.each([
  ['postgresql', byCode('core.char({ length: 5 })', 'text()'), /invites: .*cannot follow code/],
  ['postgresql', byCode('integer().array()'), /invites: .*cannot follow code/],
  ['sqlite', softTable('old'), /old: .*Rename it/],
])('%s refuses key %#', async (dialect, schema, message) => {
  expect((await failure(new Project(schema, { dialect }).drift())).message).toMatch(message);
});
