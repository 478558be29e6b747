import { eq, sql } from 'drizzle-orm';
import { installTriggers } from 'drizzle-stamps/kit';
import { describe, expect, test } from 'vitest';
import { failure } from '../../support/database.js';
import { line, Project, schemaFile } from '../../support/project.js';
import { isRecent, ownStamps, readRows } from '../../support/stamp-forms.js';
import { DIALECTS, deployedOn, TARGETS } from '../../support/targets.js';

const [OLD, GIVEN, FUTURE] = [1e15, 1.1e15, 2.1e15];

describe.each(DIALECTS)('%s', async (dialect) => {
  const { touch, withoutStamps } = TARGETS[dialect].helpers;
  const kinds = ownStamps(dialect).map((kind, index) => ({ ...kind, name: `t${index}` }));
  const tables = kinds
    .map(
      ({
        name,
        source,
      }) => `export const ${name} = anyTable('${name}', { id: integer().primaryKey(), n: integer(), created_at: ${source}, updated_at: ${source} });
      export const ${name}_notes = anyTable('${name}_notes', { id: integer(), of: integer().references(() => ${name}.id, { onDelete: 'cascade' }) });`,
    )
    .join('\n')
    .replaceAll(' of:', ' parent:');
  const { db, project } = await deployedOn(dialect, tables, { wrap: false });
  const read = ({ name, form }) => readRows(db, dialect, name, { created_at: form, updated_at: form });
  const reset = async ({ name, form }) => {
    await db.query(`delete from ${name}`);
    await db.query(
      `insert into ${name} values (1, 0, ${form.literal(OLD)}, ${form.literal(OLD)}), (2, 0, null, null), (3, 0, null, ${form.literal(FUTURE)})`,
    );
  };
  for (const kind of kinds) await reset(kind);
  const before = await Promise.all(kinds.map(read));

  const adopt = (options) =>
    kinds
      .map(
        ({ name, storage }) =>
          `adoptStamps(${name}, ${JSON.stringify({ storage, ...options })}); touchParent(${name}_notes, ${name});`,
      )
      .join('\n');
  await project
    .configure({ dialect, url: db.url })
    .schema(tables + adopt())
    .generate();
  await project.migrate(db);
  const [t, after] = [await project.tables(), await Promise.all(kinds.map(read))];

  test('the migration holds only our blocks, every value stays, and check --db is clean', async () => {
    expect(
      project
        .lastMigration()
        .split('--> statement-breakpoint')
        .filter(
          (chunk) =>
            !/^\s*(-- drizzle-stamps v2|(CREATE (OR REPLACE )?|DROP )TRIGGER|REVOKE|DELETE FROM stamps_session)/.test(
              chunk,
            ),
        ),
    ).toEqual([]);
    expect(after).toEqual(before);
    expect(await project.drift()).toEqual([]);
  });

  describe.each(kinds)('$source holding $storage', (kind) => {
    const { name, form, source } = kind;
    const summary = async () =>
      (await read(kind)).map((row) => Object.values(row).map((stamp) => (isRecent(stamp) ? 'now' : stamp)));

    test('a raw update stamps in that form, and inserts and other rows are left alone', async () => {
      await reset(kind);
      await db.query(`update ${name} set n = 1 where id = 1`);
      expect(await summary()).toEqual([
        [OLD, 'now'],
        [null, null],
        [null, FUTURE],
      ]);
      await db.query(`update ${name} set n = 2`);
      expect(await summary()).toEqual([
        [OLD, 'now'],
        [null, 'now'],
        [null, 'now'],
      ]);
    });

    test('the stamp that the application reads finds its row', async () => {
      await reset(kind);
      await db.query(`update ${name} set n = 1`);
      const table = t[name];
      for (const row of await db.select().from(table)) {
        expect(row.updated_at instanceof Date).toBe(/timestamp|datetime/.test(source) && !source.includes('string'));
        expect(await db.select().from(table).where(eq(table.updated_at, row.updated_at))).toContainEqual(row);
      }
    });

    test('a new value is kept, and the stored one is stamped', async () => {
      await reset(kind);
      await db.query(
        `update ${name} set created_at = ${form.literal(GIVEN)}, updated_at = ${form.literal(GIVEN)} where id <> 3`,
      );
      await db.query(`update ${name} set updated_at = updated_at where id = 2`);
      expect((await summary()).slice(0, 2)).toEqual([
        [GIVEN, GIVEN],
        [GIVEN, 'now'],
      ]);
    });

    test('withoutStamps, touch and touchParent take it for audited', async () => {
      await reset(kind);
      await withoutStamps(db, (tx) => (tx.execute ?? tx.run).call(tx, sql.raw(`update ${name} set n = 1`)));
      expect(await read(kind)).toEqual(before[kinds.indexOf(kind)]);
      expect(await touch(db, t[name], eq(t[name].id, 1))).toBe(1);
      await db.query(`insert into ${name}_notes values (1, 2)`);
      expect(await summary()).toEqual([
        [OLD, 'now'],
        [null, 'now'],
        [null, FUTURE],
      ]);
    });
  });

  test.runIf(!/sqlite|turso/.test(dialect))('a row that is read as Dates and written back is stamped', async () => {
    const kind = kinds.find(({ source }) => /^(timestamp\(\)|core.datetime\(\{ fsp: 6 \}\))$/.test(source));
    await db.query(`update ${kind.name} set updated_at = ${kind.form.literal(OLD + 123_456)}`);
    const [row] = await db.select().from(t[kind.name]);
    await db
      .update(t[kind.name])
      .set({ ...row, n: 5 })
      .where(eq(t[kind.name].id, row.id));
    expect((await read(kind)).filter(({ updated_at }) => isRecent(updated_at))).toHaveLength(1);
  });

  test("with assigned: 'overwrite', the usual rules hold, and so does skipUnchanged", async () => {
    const skips = !/sqlite|turso/.test(dialect);
    await project
      .schema(tables + adopt({ assigned: 'overwrite', skipUnchanged: skips && { ignore: ['n'] } }))
      .generate();
    await project.expectClean(db);
    for (const kind of kinds) {
      await reset(kind);
      await db.query(
        `update ${kind.name} set created_at = ${kind.form.literal(GIVEN)}, updated_at = ${kind.form.literal(GIVEN)} where id = 1`,
      );
      await db.query(`update ${kind.name} set n = 9 where id = 2`);
      const [first, second] = await read(kind);
      expect([first.created_at, isRecent(first.updated_at), second.updated_at === null]).toEqual([OLD, true, skips]);
    }
  });
});

describe('a call for the schema', () => {
  const TABLES = `
    const stamps2 = () => ({ createdAt: timestamp('created_at'), updatedAt: timestamp('updated_at') });
    export const byKey = pgTable('by_key', { updatedAt: timestamp('touched') });
    export const byName = pgTable('by_name', { changed: timestamp('updated_at') });
    export const sessions = pgTable('sessions', stamps2());
    export const bare = pgTable('bare', { id: integer() });
    export const logs = pgTable('logs', { createdAt: timestamp() });
    export const ours = pgTable('ours', { ...auditColumns() });
    export const legacy = pgTable('legacy', { ...stamps2(), mtime: pg.bigint({ mode: 'number' }) });
    export const view = pg.pgView('view').as((query) => query.select().from(bare));`;
  const CALLS = `import * as schema from './tables.js';
    adoptStamps(schema.legacy, { updatedAt: schema.legacy.mtime, storage: 'milliseconds' });
    adoptStamps(schema, { except: [schema.sessions] });
    export const apart = pgTable('apart', { updatedAt: timestamp() });`;

  test('takes the usual keys and names, yields to a call for one table, and says what it did, once', async () => {
    const project = new Project(undefined, { schema: './db', options: { requireAudit: true } });
    project.write('db/tables.ts', schemaFile(TABLES)).write('db/stamps.ts', schemaFile(CALLS));
    expect((await project.generate()).stdout.match(/(?<=drizzle-stamps: )(adopted|passed).*/g)).toEqual([
      'adopted: by_key, by_name, legacy',
      'adopted without a trigger, as it has only createdAt: logs',
      'passed over, as it has auditColumns(): ours',
      'passed over, as it has no createdAt or updatedAt column: bare',
      'passed over, as it is listed in except: sessions',
      'passed over, as no call of adoptStamps() was given it: apart',
    ]);
    expect(project.lastMigration().match(/NEW\."\w+" :=/g)).toEqual(
      ['touched', 'updated_at', 'mtime', 'created_at', 'updated_at'].map((name) => `NEW."${name}" :=`),
    );
    expect((await project.generate()).stdout).not.toContain('adopted');
    expect((await project.check()).map(({ table }) => table)).toEqual(['apart', 'bare', 'sessions']);
  });
});

test.runIf(DIALECTS.includes('mysql'))("MySQL's ON UPDATE needs no trigger, however it is written", async () => {
  const { db, project } = await deployedOn(
    'mysql',
    `export const a = anyTable('a', { id: integer(), updatedAt: core.timestamp().defaultNow().onUpdateNow() });
     export const b = anyTable('b', { id: integer(), updatedAt: ${line === '0.x' ? 'core.datetime().default(sql`CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP`)' : 'core.datetime().onUpdateNow()'} });
     adoptStamps({ a, b });`,
  );
  expect(await db.query('show triggers')).toEqual([]);
  expect((await project.generate()).stdout).toContain('adopted without a trigger, as ON UPDATE stamps it: a, b');
  // The server is not in UTC, so on a DATETIME the clause writes local time.
  expect(await project.drift()).toMatchObject([{ kind: 'wrong-default', table: 'b' }]);
});

test.each([
  ['postgresql', 'updatedAt: integer()', 'adoptStamps({ t })', /t\.updatedAt: .*does not say.*storage: 'seconds' to/],
  ['postgresql', 'updatedAt: integer()', "adoptStamps(t, { storage: 'milliseconds' })", /cannot hold "milliseconds"/],
  ['postgresql', 'updatedAt: pg.varchar({ length: 20 })', "adoptStamps(t, { storage: 'iso' })", /varchar\(20\) column/],
  ['postgresql', 'createdAt: text(), updatedAt: timestamp()', 'adoptStamps(t)', /t\.createdAt: .*'iso' or 'sql'/],
  ['postgresql', 'updatedAt: pg.date()', 'adoptStamps({ t })', /t\.updatedAt: .*date column.*updatedAt: false.*except/],
  ['postgresql', 'updatedAt: timestamp().array()', 'adoptStamps({ t })', /cannot be written/],
  ['postgresql', 'updatedAt: timestamp().generatedAlwaysAs(sql`null`)', 'adoptStamps(t)', /generated column/],
  ['postgresql', 'updatedAt: timestamp(), updated_at: timestamp()', 'adoptStamps({ t })', /so could updated_at/],
  ['postgresql', 'id: integer()', 'adoptStamps(t)', /finds no createdAt or updatedAt/],
  ['postgresql', 'at: timestamp()', "adoptStamps(t, { updatedAt: 'ta' })", /"ta" as updatedAt/],
  ['postgresql', 'at: timestamp()', 'adoptStamps(t, { createdAt: t.at, updatedAt: t.at })', /one column for both/],
  ['postgresql', 'updatedAt: timestamp()', "adoptStamps(t); adoptStamps(t, { clock: 'wall' })", /two calls/],
  ['postgresql', 'updatedAt: timestamp()', "adoptStamps({ t }, { skipUnchanged: { ignore: ['x'] } })", /names "x"/],
  ['postgresql', 'updatedAt: timestamp()', "adoptStamps({ t }, { except: ['t'] })", /each item is a table/],
  ['postgresql', 'updatedAt: timestamp()', 'adoptStamps({ later: undefined })', /holds no table/],
  [
    'sqlite',
    "updatedAt: integer({ mode: 'timestamp' })",
    "adoptStamps(t, { storage: 'milliseconds' })",
    /holds seconds/,
  ],
  ['sqlite', 'updatedAt: text()', "adoptStamps({ t }, { storage: 'seconds' })", /text column cannot hold "seconds"/],
  ['sqlite', 'updatedAt: text()', 'adoptStamps(t, { skipUnchanged: true })', /RETURNING/],
])('%s, { %s }: %s is refused with the mend', async (dialect, columns, call, message) => {
  const project = new Project(`export const t = anyTable('t', { ${columns} }); ${call}`, { dialect });
  expect(
    (await failure(async () => installTriggers(await TARGETS[dialect].createDatabase(), await project.tables())))
      .message,
  ).toMatch(message);
});
