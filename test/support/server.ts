import { type ChildProcessByStdio, execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { globSync } from 'tinyglobby';
import { tool } from './tools.js';

type Server = ChildProcessByStdio<null, null, Readable>;

const NOBODY = 65534;

/** A PostgreSQL server on which the tests may create databases and roles. */
export async function startServer() {
  if (process.env.TEST_DATABASE_URL) return { url: process.env.TEST_DATABASE_URL, stop: async () => {} };
  return process.env.TEST_CONTAINERS === '1' ? startContainer() : startInstalled();
}

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

async function startContainer() {
  const { PostgreSqlContainer } = tool('@testcontainers/postgresql');
  const container = await new PostgreSqlContainer('postgres:18').start();
  return { url: container.getConnectionUri(), stop: () => container.stop() };
}

/** Waits until a server says that it is ready. The result stops it with a signal, and removes its folder. */
export async function whenReady(server: Server, ready: RegExp, signal: NodeJS.Signals, folder: string) {
  const exited = once(server, 'exit');
  let log = '';
  await new Promise((resolve, reject) => {
    server.stderr.on('data', function read(chunk) {
      log += chunk;
      if (ready.test(log)) resolve(server.stderr.off('data', read));
    });
    exited.then(() => reject(new Error(log)), reject);
  });
  return async () => {
    server.kill(signal);
    await exited;
    rmSync(folder, { recursive: true, force: true });
  };
}

/** Debian keeps the server's programs off the PATH. */
function installed(program: string) {
  const path = spawnSync(program, ['--version']).error
    ? globSync(`*/bin/${program}`, { cwd: '/usr/lib/postgresql', absolute: true }).sort().at(-1)
    : program;
  if (!path) throw new Error(`The tests need PostgreSQL's ${program}. Install the server, or set TEST_DATABASE_URL.`);
  return path;
}

async function startInstalled() {
  const folder = mkdtempSync(join(tmpdir(), 'stamps-postgres-'));
  // The server refuses to run as root.
  const options = { cwd: folder, ...(process.getuid?.() === 0 && { uid: NOBODY, gid: NOBODY }) };
  chmodSync(folder, 0o777);
  writeFileSync(join(folder, 'password'), 'password');
  const cluster = ['--username=postgres', '--pwfile=password', '--auth=password', '--encoding=UTF8', '--no-locale'];
  execFileSync(installed('initdb'), ['-D', 'data', '--no-sync', ...cluster], { ...options, stdio: 'pipe' });

  const port = await freePort();
  const settings = [
    `port=${port}`,
    'listen_addresses=127.0.0.1',
    'unix_socket_directories=',
    'fsync=off',
    'max_connections=200',
    'wal_level=logical',
    'deadlock_timeout=50ms',
  ].flatMap((setting) => ['-c', setting]);
  const server = spawn(installed('postgres'), ['-D', 'data', ...settings], {
    ...options,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  return {
    url: `postgres://postgres:password@127.0.0.1:${port}/postgres`,
    stop: await whenReady(server, /ready to accept connections/, 'SIGQUIT', folder),
  };
}
