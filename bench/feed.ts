import { gt } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/postgres-js';
import { changesSince, pruneHistory } from 'drizzle-stamps/pg';
import postgres, { type Sql } from 'postgres';
import { fill, withHistory } from './history.js';
import { compare } from './measure.js';

/** The feed on PostgreSQL, and the memory that it and a prune need. */
export async function benchFeed(client: Sql, url: string): Promise<void> {
  const db = drizzle({ client });
  // It begins before any version is written, and so is older than all.
  const old = postgres(url, { max: 1 });
  await old.unsafe('begin; select pg_current_xact_id()');
  const [small, large] = [await withHistory(client, 'small'), await withHistory(client, 'large')];
  await fill(client, 'small', 1000, 10);
  await fill(client, 'large', 100_000, 10);

  async function drain({ history }: typeof small, onPage?: () => void): Promise<string> {
    let page = await changesSince(db, history);
    for (; page.more; page = await changesSince(db, history, page.cursor)) onPage?.();
    return page.cursor;
  }
  const polls = [
    { name: '10,000 versions', ...small, cursor: await drain(small) },
    { name: '1,000,000 versions', ...large, cursor: await drain(large) },
  ].map(({ name, history, cursor }) => ({
    name,
    async run() {
      for (let poll = 0; poll < 300; poll++) await changesSince(db, history, cursor);
    },
  }));
  await compare('300 polls with nothing new, beside an old open transaction', polls);
  await old.end();
  await compare('300 polls with nothing new', polls);

  const { history } = large;
  async function selectPages(): Promise<void> {
    for (let after: number | undefined = 0; after !== undefined; ) {
      const page: { historyId: number }[] = await db
        .select()
        .from(history)
        .where(gt(history.historyId, after))
        .orderBy(history.historyId)
        .limit(1000);
      after = page.at(-1)?.historyId;
    }
  }
  await compare(
    'Drain 1,000,000 changes, 1,000 at a time',
    [
      { name: 'a paged select', run: selectPages },
      { name: 'changesSince', run: () => drain(large) },
    ],
    3,
  );

  console.log('\nLive heap in MB, after a collection');
  let pages = 0;
  await drain(large, () => ++pages % 300 === 10 && console.log(`  after ${pages} pages: ${heap()}`));
  const samples: number[] = [];
  const sampling = setInterval(() => samples.push(heap()), 1000);
  const start = performance.now();
  const pruned = await pruneHistory(db, history, { before: new Date() });
  clearInterval(sampling);
  const seconds = ((performance.now() - start) / 1000).toFixed(0);
  console.log(
    `  while ${pruned} versions are pruned, in ${seconds} s: ${samples[0]} at first, ${Math.max(...samples)} at most`,
  );
}

function heap(): number {
  globalThis.gc?.();
  return Math.round(process.memoryUsage().heapUsed / 1e6);
}
