import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { appOf, historyProject, recorded } from '../../support/history.js';
import { DIALECTS, deployedOn } from '../../support/targets.js';
import { runWriters } from '../../support/writers.js';

const TRANSACTIONS = Number(process.env.RACE_TRANSACTIONS ?? 1200);

/** Each write adds one to `views`, so a row's versions show any that is missed, doubled or out of order. */
async function expectWhole({ db, posts, history }) {
  const versions = await db.select().from(history).orderBy(history.historyId);
  const newest = new Map();
  const wrong = versions.filter((version) => {
    const before = newest.get(version.id);
    newest.set(version.id, version);
    if (!before) return false;
    const operation = version.historyOperation;
    const views = { insert: 0, update: before.views + 1, delete: before.views }[operation];
    const goesBack = version.historyAt.epochNanoseconds < before.historyAt.epochNanoseconds;
    return version.views !== views || (operation === 'insert') !== (before.historyOperation === 'delete') || goesBack;
  });
  expect(wrong).toEqual([]);
  const alive = [...newest.values()].filter(({ historyOperation }) => historyOperation !== 'delete');
  expect(alive.sort((a, b) => a.id - b.id)).toMatchObject(await db.select().from(posts).orderBy(posts.id));
  return versions;
}

describe.each(DIALECTS.filter((dialect) => /postgresql|mysql/.test(dialect)))('%s', (dialect) => {
  test('32 writers, some of them killed', async () => {
    const app = await historyProject(dialect);
    const tally = await runWriters(dialect, app.db.url, { isDone: ({ committed }) => committed >= TRANSACTIONS });
    expect(await expectWhole(app)).toHaveLength(tally.changes);
    expect(Object.values(tally)).not.toContain(0);
  });

  test('writes that race the migration which adds history', async () => {
    const { db, project } = await deployedOn(dialect, recorded({ options: null }));
    await project.schema(recorded()).generate();
    if (dialect === 'mysql') {
      // A pause after each trigger, so that writes do come in between if they can.
      const file = project.migrations().at(-1);
      project.write(
        file,
        project.read(file).replaceAll('\nEND;--> statement-breakpoint', '$&\nDO SLEEP(0.2);--> statement-breakpoint'),
      );
    }
    await db.query('insert into posts (id, views) values (1000, 0)');
    let migrated = false;
    let after = 0;
    const writing = runWriters(dialect, db.url, {
      writers: 8,
      rows: 200,
      span: 20,
      isDone: () => migrated && after++ > 400,
    });
    await sleep(300);
    await project.migrate(db).finally(() => (migrated = true));
    await writing;
    const versions = await expectWhole(await appOf(dialect, { db, project }));
    expect(new Set(versions.map(({ historyOperation }) => historyOperation)).size).toBe(4);
  });

  test('prunes and erases beside writers', async () => {
    const app = await historyProject(dialect);
    let [rounds, pruned] = [0, 0];
    const writing = runWriters(dialect, app.db.url, { writers: 8, isDone: () => rounds >= 8 });
    for (; rounds < 8; rounds++) {
      await sleep(50);
      pruned += await app.pruneHistory(app.db, app.history, { before: new Date(), batchSize: 7 });
      await app.eraseHistory(app.db, app.history, { id: rounds }, { columns: ['title'] });
    }
    await writing;
    expect([pruned > 0, await app.project.drift()]).toEqual([true, []]);
  });
});
