import { execSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { eq, sql } from 'drizzle-orm';
import { Temporal } from 'drizzle-stamps';
import {
  asOf,
  changesSince,
  live,
  restoreVersion,
  softDelete,
  undelete,
  versionsOf,
  withActor,
} from 'drizzle-stamps/pg';
import { comments, posts, postsHistory } from '../schema/posts.js';
import { users } from '../schema/users.js';
import { connect } from './connect.js';

console.log('1. drizzle-kit generate\n');
execSync('drizzle-kit generate', { stdio: 'inherit' });

console.log('\n2. The trigger SQL in drizzle/0000_init.sql\n');
const migration = readFileSync('drizzle/0000_init.sql', 'utf8');
console.log(migration.slice(migration.indexOf('-- drizzle-stamps')));

console.log('3. Migrate, then write\n');
const { db, close } = await connect();
const [authorId, id] = [randomUUID(), randomUUID()];

async function showAfter(write: string): Promise<void> {
  for (const post of await db.select().from(posts).where(eq(posts.id, id))) {
    console.log(
      `${write}\n  createdAt ${post.createdAt}\n  updatedAt ${post.updatedAt}\n  publishAt ${post.publishAt}`,
    );
  }
}

await db.insert(users).values({ id: authorId, email: `${authorId}@example.com` });
const publishAt = Temporal.Instant.from('2030-01-01T09:00:00.123456+01:00');
await db.insert(posts).values({ id, authorId, title: 'Draft', publishAt });
await showAfter('Insert through Drizzle');

await withActor(db, 'ada', (tx) => tx.update(posts).set({ title: 'Second draft' }).where(eq(posts.id, id)));
await showAfter('Update through Drizzle');

await db.execute(sql`update posts set title = 'Final', created_at = '1999-01-01' where id = ${id}`);
await showAfter('Update in raw SQL, which also tries to change created_at');

console.log('\n4. History\n');
const versions = await versionsOf(db, postsHistory, { id });
for (const { operation, by, changes } of versions) console.log(`${operation} by ${by}`, changes);

const [first] = versions;
if (!first) throw new Error('The post has no versions.');
const then = await asOf(db, postsHistory, first.at);
console.log('As of the insert:', await db.select({ title: then.title }).from(then).where(eq(then.id, id)));

let page = await changesSince(db, postsHistory);
while (page.more) page = await changesSince(db, postsHistory, page.cursor);
await restoreVersion(db, postsHistory, first.historyId, { actor: 'grace' });
console.log('After a restore:', await db.select({ title: posts.title }).from(posts).where(eq(posts.id, id)));

console.log('\n5. Soft delete\n');
const liveComments = (): Promise<object[]> =>
  db.select({ body: comments.body }).from(live(comments)).where(eq(comments.postId, id));
await db.insert(comments).values({ postId: id, body: 'Well said' });
await softDelete(db, posts, eq(posts.id, id));
console.log('Live comments of the deleted post:', await liveComments());
await undelete(db, posts, eq(posts.id, id));
console.log('After its undelete:', await liveComments());

console.log('\n6. The feed, since just before the restore\n');
for (const { operation, row } of (await changesSince(db, postsHistory, page.cursor)).changes)
  console.log(`${operation} ${row.title}${row.deletedAt ? ', deleted' : ''}`);

await db.delete(users).where(eq(users.id, authorId));
await close();
