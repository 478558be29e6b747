// What is lost or left unconverted between a column and the libraries around it.
import * as orm from 'drizzle-orm';
import { eq, max, sql } from 'drizzle-orm';
import { drizzle as onPg } from 'drizzle-orm/node-postgres';
import { drizzle as onProxy } from 'drizzle-orm/pg-proxy';
import { drizzle as onPostgres } from 'drizzle-orm/postgres-js';
import { seed } from 'drizzle-seed';
import { Temporal } from 'drizzle-stamps';
import { zonedTimestamp } from 'drizzle-stamps/pg';
import { createInsertSchema } from 'drizzle-stamps/zod';
import pg from 'pg';
import { beforeEach, expect, test } from 'vitest';
import { afterFile, failure } from '../../support/database.js';
import { deployed, line } from '../../support/project.js';
import { TARGETS } from '../../support/targets.js';
import { typeCheck } from '../../support/type-check.js';

const { db, project } = await deployed(`
  export const t = pgTable('t', { id: integer(), at: utcTimestamp(), coarse: utcTimestamp({ precision: 3 }), ...zonedTimestamp('start') });
  export const seeded = pgTable('seeded', { kind: text(), n: scopedCounter({ within: ['kind'] }), ...auditColumns({ version: true }) });`);
const { t, seeded } = await project.tables();
const client = new pg.Client(db.url);
await client.connect();
afterFile(() => client.end());

const AT = Temporal.Instant.from('2024-01-02T03:04:05.123456Z');
beforeEach(async () => {
  await db.delete(t);
  await db.insert(t).values([{ id: 1, at: AT, coarse: AT }, { id: 2 }]);
});

test("a value in a comparison is floored to its column's precision", async () => {
  const counts = [eq(t.coarse, AT), orm.lt(t.coarse, AT)].map((where) => db.$count(t, where));
  expect(await Promise.all(counts)).toEqual([1, 0]);
});

test.each([
  [
    'a placeholder',
    (on, value) =>
      on
        .select()
        .from(t)
        .where(eq(t.coarse, sql.placeholder('at')))
        .execute({ at: value }),
  ],
  [
    'an expression',
    (on, value) =>
      on
        .select({ at: max(t.coarse) })
        .from(t)
        .having(eq(max(t.coarse), value)),
  ],
  ['a template', (on, value) => on.select().from(t).where(sql`${t.coarse} = ${value}`)],
])('postgres.js rejects a bare Instant in %s, and pg sends it without flooring', async (_, find) => {
  expect((await failure(find(db, AT))).code).toBe('ERR_INVALID_ARG_TYPE');
  const floored = AT.round({ smallestUnit: 'millisecond', roundingMode: 'floor' });
  const found = [await find(onPg({ client }), floored), await find(onPg({ client }), AT)];
  expect(found.map(({ length }) => length)).toEqual([1, 0]);
});

test.each(['sqlite', 'turso'])('the driver for %s rejects a bare Instant', async (dialect) => {
  const file = await TARGETS[dialect].createDatabase();
  expect((await failure(() => file.all(sql`select ${AT}`))).message).toContain('can only bind');
});

test.runIf(line === '1.x')('the short form of a relational filter is dropped', async () => {
  const { query } = onPostgres({ client: db.$client, relations: orm.defineRelations({ t }) });
  expect(await query.t.findMany({ where: { at: { eq: AT } } })).toHaveLength(1);
  expect(await query.t.findMany({ where: { at: AT } })).toHaveLength(2);
});

test('the types refuse that short form, and an omitted stamp after extend or partial', async () => {
  const relational = `
    import { defineRelations } from 'drizzle-orm';
    import { drizzle } from 'drizzle-orm/node-postgres';
    import { Temporal } from 'drizzle-stamps';
    const [{ query }, now] = [drizzle('', { relations: defineRelations({ t }) }), Temporal.Now.instant()];
    query.t.findMany({ where: { createdAt: { eq: now } } });
    // @ts-expect-error
    query.t.findMany({ where: { createdAt: now } });`;
  const source = `
    import { integer, pgTable } from 'drizzle-orm/pg-core';
    import { auditColumns } from 'drizzle-stamps/pg';
    import { createInsertSchema } from 'drizzle-stamps/zod';
    const t = pgTable('t', { id: integer(), ...auditColumns() });
    createInsertSchema(t).omit({ id: true, createdAt: true });
    // @ts-expect-error
    createInsertSchema(t).extend({}).omit({ id: true, createdAt: true });
    // @ts-expect-error
    createInsertSchema(t).partial().omit({ id: true, createdAt: true });
    ${line === '1.x' ? relational : ''}`;
  expect(await typeCheck({ 'app.ts': source })).toMatchObject({ status: 0, output: '' });
});

test("a driver's Date loses the microseconds that a union or mapWith brings into a coarser column", async () => {
  const proxy = onProxy((text, values) => client.query({ text, values, rowMode: 'array' }));
  const first = (at) => proxy.select({ at }).from(t).where(eq(t.id, 1));
  const rows = [...(await first(t.coarse).unionAll(first(t.at))), ...(await first(sql`${t.at}`.mapWith(t.coarse)))];
  expect(rows.map(({ at }) => String(at))).toEqual(Array(3).fill('2024-01-02T03:04:05.123Z'));
});

test('a zoned time comes back in the ISO calendar', async () => {
  const start = AT.toZonedDateTimeISO('Asia/Tokyo').withCalendar('gregory');
  const [row] = await db.insert(t).values(zonedTimestamp.split('start', start)).returning();
  expect(String(zonedTimestamp.join('start', row))).toBe('2024-01-02T12:04:05.123456+09:00[Asia/Tokyo]');
});

test('zod leaves half a zoned time for the database to refuse', async () => {
  const half = createInsertSchema(t).parse({ start: String(AT) });
  expect((await failure(db.insert(t).values(half))).code).toBe('23514');
});

test('drizzle-seed makes up stamps, versions and counters', async () => {
  await seed(db, { seeded }, { count: 20 });
  const [found] = await db.query(`select bool_or(created_at <> updated_at) as stamps,
    bool_or(version <> 1) as versions, bool_or(n not between 1 and 20) as counters from seeded`);
  expect(found).toEqual({ stamps: true, versions: true, counters: true });
});
