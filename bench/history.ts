import { execSync } from 'node:child_process';
import { eq, sql } from 'drizzle-orm';
import { integer, pgTable, text } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/postgres-js';
import { installTriggers } from 'drizzle-stamps/kit';
import { asOf, historyOf, versionsOf } from 'drizzle-stamps/pg';
import type { Sql } from 'postgres';
import { type Contender, compare, hasPgbench } from './measure.js';

const COLUMNS = 'title text, body text, n int';

const tableNamed = (name: string) =>
  pgTable(name, { id: integer().primaryKey(), title: text(), body: text(), n: integer() });

/** A table and its history, made as drizzle-kit would. */
export async function withHistory(client: Sql, name: string) {
  const table = tableNamed(name);
  const history = historyOf(table);
  await client.unsafe(`create unlogged table ${name} (id int primary key, ${COLUMNS}) with (fillfactor = 45, autovacuum_enabled = off);
    create unlogged table ${name}_history (history_id bigserial primary key, history_operation text not null, history_at timestamptz not null,
      history_by text, history_erased text, history_transaction bigint not null, id int, ${COLUMNS}) with (autovacuum_enabled = off);
    create index on ${name}_history (id, history_id desc nulls last); create index on ${name}_history (history_transaction)`);
  await installTriggers(drizzle({ client }), { table, history });
  return { table, history };
}

/** Inserts rows, and updates them until each has this many versions. */
export async function fill(client: Sql, name: string, rows: number, versions = 1): Promise<void> {
  await client.unsafe(
    `insert into ${name} select id, 'title ' || id, repeat('x', 100), 0 from generate_series(1, ${rows}) id`,
  );
  for (let round = 1; round < versions; round++) await client.unsafe(`update ${name} set n = n + 1`);
  await client.unsafe('analyze');
}

/** The two usual handwritten shapes: django-pghistory's typed table, and supa_audit's JSON. */
const HANDWRITTEN = `
  create unlogged table typed_history (event_id serial primary key, created_at timestamptz not null, label text not null,
    context uuid, object_id int not null, id int, ${COLUMNS}) with (autovacuum_enabled = off);
  create index on typed_history (object_id); create index on typed_history (context);
  create function typed() returns trigger language plpgsql as $$ begin
    insert into typed_history (created_at, label, context, object_id, id, title, body, n)
    values (now(), lower(tg_op), nullif(current_setting('app.context', true), '')::uuid, new.id, new.id, new.title, new.body, new.n);
    return null; end $$;
  create trigger on_insert after insert on typed for each row execute function typed();
  create trigger on_update after update on typed for each row when (old.* is distinct from new.*) execute function typed();

  create unlogged table json_history (id bigserial primary key, record_id text, op text, at timestamptz default now(),
    table_oid oid, record jsonb, old_record jsonb) with (autovacuum_enabled = off);
  create index on json_history (record_id); create index on json_history (table_oid);
  create function json_audit() returns trigger language plpgsql security definer as $$ begin
    insert into json_history (record_id, op, table_oid, record, old_record) values (new.id, tg_op, tg_relid, to_jsonb(new), to_jsonb(old));
    return null; end $$;
  create trigger audit after insert or update on json for each row execute function json_audit()`;

const SHAPES = {
  typed: 'a row trigger into a typed table',
  ours: 'historyOf',
  json: 'a row trigger into jsonb',
  plain: 'no history',
};

/** History on PostgreSQL, beside handwritten triggers. */
export async function benchHistory(client: Sql, url: string): Promise<void> {
  const db = drizzle({ client });
  await withHistory(client, 'ours');
  for (const name of ['typed', 'json', 'plain'])
    await client.unsafe(
      `create unlogged table ${name} (id int primary key, ${COLUMNS}) with (fillfactor = 45, autovacuum_enabled = off)`,
    );
  await client.unsafe(HANDWRITTEN);
  for (const name of Object.keys(SHAPES)) await fill(client, name, 50_000);

  const each = (run: (table: string) => unknown): Contender[] =>
    Object.entries(SHAPES).map(([table, name]) => ({
      name,
      before: () => client.unsafe(`vacuum ${table}`),
      run: () => run(table),
    }));
  await compare(
    'Update 50,000 rows',
    each((table) => client.unsafe(`update ${table} set n = n + 1`)),
  );

  console.log('\nBytes for each version, with indexes');
  for (const [table, name] of Object.entries(SHAPES).slice(0, 3)) {
    const [row] = await client.unsafe(
      `select pg_total_relation_size('${table}_history') / count(*) as bytes from ${table}_history`,
    );
    console.log(`  ${name.padEnd(36)} ${row?.bytes}`);
  }

  await compare(
    '1,000 single-row updates through Drizzle',
    each(async (name) => {
      const table = tableNamed(name);
      for (let id = 50; id <= 50_000; id += 50) await db.update(table).set({ n: sql`n + 1` }).where(eq(table.id, id));
    }),
    15,
  );
  const pgbench = (table: string): unknown =>
    execSync(`pgbench -n -c 1 -t 4000 -M prepared -f - "${url}"`, {
      input: `\\set id random(1, 50000)\nupdate ${table} set n = n + 1 where id = :id;`,
      stdio: 'pipe',
    });
  if (hasPgbench()) await compare('4,000 single-row updates from pgbench', each(pgbench), 15);
  await benchReads(client);
}

async function benchReads(client: Sql): Promise<void> {
  const db = drizzle({ client });
  const sizes = [
    { name: '100,000 versions', ...(await withHistory(client, 'small')) },
    { name: '1,000,000 versions', ...(await withHistory(client, 'large')) },
  ];
  await fill(client, 'small', 10_000, 10);
  await fill(client, 'large', 100_000, 10);
  const ids = Array.from({ length: 500 }, (_, index) => index * 19 + 1);
  await compare(
    'versionsOf for 500 rows',
    sizes.map(({ name, history }) => ({
      name,
      async run() {
        for (const id of ids) await versionsOf(db, history, { id });
      },
    })),
  );
  await compare(
    'asOf for 500 rows, one at a time',
    sizes.map(({ name, history }) => ({
      name,
      async run() {
        const then = await asOf(db, history, new Date());
        for (const id of ids) await db.select().from(then).where(eq(then.id, id));
      },
    })),
  );
}
