import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterFile } from './database.js';
import { freePort } from './server.js';

export const pgbouncer = ['pgbouncer', '/usr/sbin/pgbouncer'].find((path) => !spawnSync(path, ['--version']).error);

/** Starts PgBouncer in transaction mode with four server connections, and returns the URL to reach `url` through it. */
export async function startPgBouncer(url) {
  const target = new URL(url);
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), 'stamps-pgbouncer-'));
  chmodSync(folder, 0o755);
  const password = target.password && `password=${decodeURIComponent(target.password)}`;
  const settings = [
    '[databases]',
    `${target.pathname.slice(1)} = host=${target.hostname} port=${target.port || 5432} user=${target.username} ${password}`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = any',
    'pool_mode = transaction',
    'default_pool_size = 4',
  ];
  writeFileSync(join(folder, 'pgbouncer.ini'), settings.join('\n'));
  const asNobody = process.getuid?.() === 0 ? ['-u', 'nobody'] : [];
  const child = spawn(pgbouncer, [...asNobody, join(folder, 'pgbouncer.ini')], { stdio: ['ignore', 'ignore', 'pipe'] });
  const exited = once(child, 'exit');
  afterFile(async () => {
    child.kill('SIGKILL');
    await exited;
    rmSync(folder, { recursive: true });
  });
  let log = '';
  await new Promise((resolve, reject) => {
    child.stderr.on('data', (chunk) => {
      log += chunk;
      if (log.includes('process up')) resolve();
    });
    exited.then(() => reject(new Error(log)));
  });
  return Object.assign(target, { hostname: '127.0.0.1', port }).href;
}
