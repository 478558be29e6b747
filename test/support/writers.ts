// Many connections that write the same few rows of `posts`, pause in their transactions, roll back and get killed.
import { setTimeout as sleep } from 'node:timers/promises';
import mysql2 from 'mysql2/promise';
import pg from 'pg';

/** Seeded numbers below a limit. */
export function randomFrom(seed) {
  let state = seed;
  return (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
}

async function open(dialect, url) {
  const client = dialect === 'mysql' ? await mysql2.createConnection(url) : new pg.Client(url);
  client.on('error', () => {});
  if (dialect !== 'mysql') await client.connect();
  return client;
}

/**
 * Writes until `isDone(tally)`. A transaction's first statement changes up to `span` rows by adding one to `views`.
 * Returns the tally of transactions, and of the rows that those statements changed in committed ones.
 */
export async function runWriters(dialect, url, { writers = 32, rows = 40, span = 3, seed = 1, isDone }) {
  const tally = { committed: 0, rolledBack: 0, killed: 0, changes: 0 };
  const onConflict = dialect === 'mysql' ? 'on duplicate key update' : 'on conflict (id) do update set';
  const kill = dialect === 'mysql' ? 'kill connection_id()' : 'select pg_terminate_backend(pg_backend_pid())';

  async function writer(random) {
    let client = await open(dialect, url);
    while (!isDone(tally)) {
      const [id, fate] = [random(rows), random(40)];
      const first = [
        `insert into posts (id, views) values (${id}, 0) ${onConflict} views = posts.views + 1`,
        `insert into posts (id, views) values (${id}, 0) ${onConflict} views = posts.views + 1`,
        `update posts set views = views + 1 where id between ${id} and ${id + span - 1}`,
        `update posts set views = views + 1 where id between ${id} and ${id + span - 1}`,
        `delete from posts where id = ${id}`,
      ][random(5)];
      try {
        await client.query('begin');
        const result = await client.query(first);
        if (random(3) === 0) await sleep(random(12));
        await client.query(fate === 0 ? kill : fate < 4 ? 'rollback' : 'commit');
        tally[fate < 4 ? 'rolledBack' : 'committed']++;
        if (fate >= 4) tally.changes += result.rowCount ?? (first.startsWith('insert') ? 1 : result[0].affectedRows);
      } catch (error) {
        if (fate === 0) tally.killed++;
        else if (!/deadlock|definition has changed/i.test(error.message)) throw error;
        await client.end().catch(() => {});
        client = await open(dialect, url);
      }
    }
    await client.end();
  }
  await Promise.all(Array.from({ length: writers }, (_, index) => writer(randomFrom(seed * 1000 + index * 7919))));
  return tally;
}
