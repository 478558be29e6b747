import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, whenReady } from './server.js';
import { tool } from './tools.js';

/** A MySQL or MariaDB server on which the tests may create databases and users, or nothing if there is none to be had. */
export async function startMysql(...settings: string[]) {
  if (process.env.TEST_MYSQL_URL) return { url: process.env.TEST_MYSQL_URL, stop: async () => {} };
  if (process.env.TEST_CONTAINERS === '1') {
    const { MySqlContainer } = tool('@testcontainers/mysql');
    const container = await new MySqlContainer('mysql:8.4').start();
    return { url: container.getConnectionUri(true), stop: () => container.stop() };
  }
  for (const program of ['mysqld', 'mariadbd', '/usr/sbin/mariadbd']) {
    const { error, stdout } = spawnSync(program, ['--version'], { encoding: 'utf8' });
    if (!error) return startInstalled(program, /mariadb/i.test(stdout), settings);
  }
  return undefined;
}

async function startInstalled(program: string, isMariadb: boolean, settings: string[]) {
  const folder = mkdtempSync(join(tmpdir(), 'stamps-mysql-'));
  const common = [
    '--no-defaults',
    ...settings,
    `--datadir=${join(folder, 'data')}`,
    // A server that starts deletes the temporary tables that it finds, also another's.
    `--tmpdir=${folder}`,
    ...(process.getuid?.() === 0 ? ['--user=root'] : []),
  ];
  const [installer, ...how] = isMariadb
    ? ['mariadb-install-db', '--auth-root-authentication-method=normal', '--skip-test-db']
    : [program, '--initialize-insecure'];
  execFileSync(installer, [...common, ...how], { stdio: 'pipe' });

  const port = await freePort();
  const flags = [
    `--port=${port}`,
    '--bind-address=127.0.0.1',
    `--socket=${join(folder, 'socket')}`,
    '--character-set-server=utf8mb4',
    '--innodb-flush-log-at-trx-commit=0',
    '--log-bin',
    '--sync-binlog=0',
    // Not UTC, so that nothing passes by luck.
    '--default-time-zone=+02:00',
    ...(isMariadb ? [] : ['--mysqlx=OFF']),
  ];
  const server = spawn(program, [...common, ...flags], { stdio: ['ignore', 'ignore', 'pipe'] });
  return {
    url: `mysql://root@127.0.0.1:${port}/mysql`,
    stop: await whenReady(server, /ready for connections/, 'SIGKILL', folder),
  };
}
