import Sqlite from 'better-sqlite3';
import { drizzle as onSqlite } from 'drizzle-orm/better-sqlite3';
import { int, mysqlTable, varchar } from 'drizzle-orm/mysql-core';
import { drizzle as onMysql } from 'drizzle-orm/mysql2';
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { installTriggers } from 'drizzle-stamps/kit';
import * as mysql from 'drizzle-stamps/mysql';
import * as sqlite from 'drizzle-stamps/sqlite';
import { createConnection } from 'mysql2/promise';
import { startMysql } from '../test/support/mysql-server.js';
import { compare } from './measure.js';

const TABLES = { by_hand: 'handwritten trigger', ours: 'historyOf', bare: 'no history' };
const rows = Array.from({ length: 50_000 }, (_, id) => `(${id}, 'title ${id}', 0)`).join();

/** History on SQLite and MySQL, beside a trigger that appends each updated row to a table of the same shape. */
export async function benchHistoryElsewhere(): Promise<void> {
  const lite = onSqlite({ client: new Sqlite(':memory:') });
  const inLite = sqliteTable('ours', { id: integer().primaryKey(), title: text(), n: integer() });
  await compareOn('SQLite in memory', (statement) => lite.$client.exec(statement), {
    id: 'integer primary key autoincrement',
    time: ['text', "strftime('%Y-%m-%d %H:%M:%f')"],
    install: () => installTriggers(lite, { inLite, history: sqlite.historyOf(inLite) }),
  });

  const server = await startMysql();
  if (!server) return console.log('\nSkipped MySQL: there is no server.');
  const client = await createConnection(server.url);
  try {
    await client.query('create database stamps_bench');
    await client.query('use stamps_bench');
    const table = mysqlTable('ours', { id: int().primaryKey(), title: varchar({ length: 99 }), n: int() });
    await compareOn('MariaDB or MySQL', (statement) => client.query(statement), {
      id: 'bigint primary key auto_increment',
      time: ['datetime(6)', 'utc_timestamp(6)'],
      install: () => installTriggers(onMysql({ client }), { table, history: mysql.historyOf(table) }),
    });
    await client.query('drop database stamps_bench');
  } finally {
    await client.end();
    await server.stop();
  }
}

async function compareOn(
  database: string,
  run: (statement: string) => unknown,
  { id, time: [timeType, now], install }: { id: string; time: string[]; install(): Promise<void> },
): Promise<void> {
  for (const name of Object.keys(TABLES)) {
    await run(`create table ${name} (id integer primary key, title varchar(99), n integer)`);
    await run(`create table ${name}_history (history_id ${id}, history_operation text, history_at ${timeType},
      history_by varchar(255), history_erased text, id integer, title varchar(99), n integer)`);
    await run(`create index ${name}_row on ${name}_history (id)`);
    await run(`insert into ${name} values ${rows}`);
  }
  await install();
  await run(`create trigger record after update on by_hand for each row begin
    insert into by_hand_history (history_operation, history_at, id, title, n) values ('update', ${now}, new.id, new.title, new.n); end`);
  await compare(
    `${database}: update 50,000 rows`,
    Object.entries(TABLES).map(([table, name]) => ({ name, run: () => run(`update ${table} set n = n + 1`) })),
    5,
  );
}
