// A logical replica that takes over from its origin.
import { expect, test } from 'vitest';
import { afterFile, createDatabase, uniqueName } from '../support/database.js';
import { deployed } from '../support/project.js';

test.for([
  ['goes on counting if the counts were published', 't, drizzle_stamps.counters', 3],
  ['starts again at 1 if they were not', 't', 1],
])('a promoted replica %s', async ([, published, expected], { skip }) => {
  const { db: origin, project } = await deployed(
    "export const t = pgTable('t', { id: integer().primaryKey(), kind: text(), n: scopedCounter({ within: ['kind'] }) });",
  );
  if ((await origin.query('show wal_level'))[0].wal_level !== 'logical') skip('needs wal_level = logical');
  const replica = await createDatabase();
  await project.migrate(replica);
  await origin.query(`insert into t (id) values (1); create publication chosen for table ${published}`);
  const slot = uniqueName();
  await origin.query(`select pg_create_logical_replication_slot('${slot}', 'pgoutput')`);
  await replica.query(
    `create subscription ${slot} connection '${origin.url}' publication chosen with (create_slot = false)`,
  );
  afterFile(() => replica.query(`drop subscription ${slot}`));

  const until = (query, length) => expect.poll(() => replica.query(query), { timeout: 60_000 }).toHaveLength(length);
  await until("select from pg_subscription_rel where srsubstate not in ('s', 'r')", 0);
  await origin.query('insert into t (id) values (2)');
  await until('select from t', 2);
  expect(await replica.query('insert into t (id) values (3) returning n')).toEqual([{ n: expected }]);
});
