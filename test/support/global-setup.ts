import { startMysql } from './mysql-server.js';
import { createSandboxes, removeSandboxes } from './sandbox.js';
import { startServer } from './server.js';

const NO_MYSQL = 'there is no mysqld or mariadbd on PATH, and TEST_MYSQL_URL is not set';

export default async function setUp(project) {
  // Projects inherit this file, but one set of servers serves them all.
  if (!project.isRootProject()) return undefined;
  createSandboxes();
  const mysql = await startMysql();
  if (!mysql && process.env.CI) throw new Error(`The MySQL tests must run under CI, but ${NO_MYSQL}.`);
  const postgres = await startServer();
  project.provide('serverUrl', postgres.url);
  project.provide('mysqlUrl', mysql?.url);
  return async () => {
    await Promise.all([postgres.stop(), mysql?.stop()]);
    removeSandboxes();
    if (!mysql) console.warn(`Skipped all MySQL tests: ${NO_MYSQL}.`);
  };
}
