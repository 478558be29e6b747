import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, chmodSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterFile, connect } from './database.js';
import { freePort, startServer } from './server.js';

/** A server of its own with a streaming replica, which is copied from its files. `catchUp()` waits for the replica. */
export async function startReplicated() {
  const server = await startServer();
  afterFile(server.stop);
  const primary = connect(server.url);
  const [{ data, program }] = await primary.query(
    "select current_setting('data_directory') as data, split_part(pg_read_file('postmaster.opts'), ' \"', 1) as program",
  );
  const folder = mkdtempSync(join(tmpdir(), 'stamps-replica-'));
  chmodSync(folder, 0o777);
  const copy = join(folder, 'data');

  // The server is idle, and its log is copied with it.
  await primary.query('checkpoint');
  execFileSync('sh', ['-c', 'cp -a "$0" "$1" && rm "$1/postmaster.pid" && touch "$1/standby.signal"', data, copy]);
  const [uid, gid] = execFileSync('sh', ['-c', 'ls -nd "$0"', data], { encoding: 'utf8' })
    .split(/\s+/)
    .slice(2)
    .map(Number);
  appendFileSync(join(copy, 'postgresql.conf'), `primary_conninfo = '${server.url}'\n`);
  const port = await freePort();
  const settings = [
    `port=${port}`,
    'listen_addresses=127.0.0.1',
    'unix_socket_directories=',
    'max_connections=200',
    'fsync=off',
  ];
  const child = spawn(realpathSync(program), ['-D', copy, ...settings.flatMap((setting) => ['-c', setting])], {
    uid,
    gid,
    stdio: 'ignore',
  });
  const exited = once(child, 'exit');
  afterFile(async () => {
    child.kill('SIGQUIT');
    await exited;
    rmSync(folder, { recursive: true, force: true });
  });

  const replica = connect(Object.assign(new URL(server.url), { port }).href);
  async function catchUp() {
    const [{ lsn }] = await primary.query('select pg_current_wal_flush_lsn()::text as lsn');
    const isThere = () =>
      replica.query(`select 1 where pg_last_wal_replay_lsn() >= '${lsn}'`).then(
        ({ length }) => length,
        () => 0,
      );
    while (!(await isThere())) {
      if (child.exitCode !== null) throw new Error('The replica stopped.');
      await sleep(20);
    }
  }
  await catchUp();
  return { primary, replica, catchUp };
}
