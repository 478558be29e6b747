// The databases that the shared suites run on, behind one shape.
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { createClient } from '@libsql/client';
import Sqlite from 'better-sqlite3';
import { drizzle as onBetterSqlite } from 'drizzle-orm/better-sqlite3';
import { migrate as migrateBetterSqlite } from 'drizzle-orm/better-sqlite3/migrator';
import { drizzle as onLibsql } from 'drizzle-orm/libsql';
import { migrate as migrateLibsql } from 'drizzle-orm/libsql/migrator';
import { drizzle as onMysql } from 'drizzle-orm/mysql2';
import { migrate as migrateMysql } from 'drizzle-orm/mysql2/migrator';
import { drizzle as onPostgres } from 'drizzle-orm/postgres-js';
import * as mysqlHelpers from 'drizzle-stamps/mysql';
import * as pgHelpers from 'drizzle-stamps/pg';
import * as sqliteHelpers from 'drizzle-stamps/sqlite';
import mysql2 from 'mysql2/promise';
import { inject } from 'vitest';
import { afterFile, catalogOf, createDatabase, uniqueName } from './database.js';
import { line, Project } from './project.js';
import { sandboxes } from './sandbox.js';

export const mysqlUrl = inject('mysqlUrl');

/** A Drizzle database on mysql2, whose own time zone setting is wrong on purpose. */
export function connectMysql(url, connectionLimit = 1, timezone = '-07:00') {
  const client = mysql2.createPool({ uri: url, connectionLimit, timezone, dateStrings: false });
  afterFile(() => client.end());
  const query = async (text) => (await client.query(text))[0];
  return Object.assign(onMysql({ client }), { url, query, applyMigrations: migrateMysql });
}

async function createMysql() {
  const [admin, name] = [connectMysql(mysqlUrl), uniqueName()];
  await admin.query(`create database ${name}`);
  afterFile(() => admin.query(`drop database ${name}`));
  return connectMysql(Object.assign(new URL(mysqlUrl), { pathname: name }).href);
}

const newFile = () => join(mkdtempSync(join(sandboxes[line], 'sqlite-')), 'test.db');

async function createBetterSqlite() {
  const client = new Sqlite(newFile());
  afterFile(() => client.close());
  const query = async (text) => {
    const statement = client.prepare(text);
    return statement.reader ? statement.all() : statement.run();
  };
  return Object.assign(onBetterSqlite({ client }), { url: client.name, query, applyMigrations: migrateBetterSqlite });
}

async function createLibsql() {
  const url = `file:${newFile()}`;
  const client = createClient({ url });
  afterFile(() => client.close());
  const query = async (text) => (await client.execute(text)).rows.map((row) => ({ ...row }));
  return Object.assign(onLibsql({ client }), { url, query, applyMigrations: migrateLibsql });
}

const linesOf = async (db, select) => (await db.query(select)).map(({ line }) => line).sort();

// A stamp that was added later has another default, by design.
const sqliteCatalog = async (db) => (await sqliteLines(db)).map((text) => text.replace(/ *-- .*\n/g, ''));
const sqliteLines = (db) =>
  linesOf(
    db,
    `select sql as line from sqlite_master where type = 'trigger' union all
    select t.name || ' ' || c.name || ' ' || lower(c.type) || ' ' || c."notnull" from sqlite_master t, pragma_table_info(t.name) c
    where t.type = 'table' and t.name not like '%drizzle_migrations'`,
  );

const mysqlCatalog = (db) =>
  linesOf(
    db,
    `select concat_ws(' ', trigger_name, event_object_table, action_timing, event_manipulation, action_statement) as line
    from information_schema.triggers where trigger_schema = database() union all
    select concat_ws(' ', table_name, column_name, column_type, is_nullable, column_default) from information_schema.columns
    where table_schema = database() and table_name not like '%drizzle_migrations'`,
  );

/** `utcText` is SQL for what a column really holds, as `2024-01-02 03:04:05.123456`. */
export const TARGETS = {
  postgresql: {
    helpers: pgHelpers,
    drizzle: onPostgres,
    createDatabase,
    catalogOf,
    utcText: (column) => `to_char(${column} at time zone 'UTC', 'YYYY-MM-DD HH24:MI:SS.US')`,
  },
  mysql: {
    helpers: mysqlHelpers,
    drizzle: onMysql,
    createDatabase: createMysql,
    catalogOf: mysqlCatalog,
    utcText: (column) => `cast(${column} as char)`,
  },
  sqlite: {
    helpers: sqliteHelpers,
    drizzle: onBetterSqlite,
    createDatabase: createBetterSqlite,
    catalogOf: sqliteCatalog,
    utcText: (column) => column,
  },
  turso: {
    helpers: sqliteHelpers,
    drizzle: onLibsql,
    createDatabase: createLibsql,
    catalogOf: sqliteCatalog,
    utcText: (column) => column,
  },
};

/** The dialects that can be run here. */
export const DIALECTS = Object.keys(TARGETS).filter((dialect) => dialect !== 'mysql' || mysqlUrl);

/** A project with an empty database of its own. */
export async function projectOn(dialect, schema, config) {
  const db = await TARGETS[dialect].createDatabase();
  return { db, project: new Project(schema, { dialect, url: db.url, ...config }) };
}

/** The same, generated and migrated. */
export async function deployedOn(dialect, schema, config) {
  const { db, project } = await projectOn(dialect, schema, config);
  await project.generate();
  await project.migrate(db);
  return { db, project };
}

export async function isMariadb(db) {
  return /mariadb/i.test(JSON.stringify(await db.query('select version()')));
}
