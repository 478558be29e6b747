// Keeps post_copies in step with posts. Kill it at any moment: its work and its cursor commit together.
import { setTimeout as sleep } from 'node:timers/promises';
import { eq } from 'drizzle-orm';
import { StampsError } from 'drizzle-stamps';
import { changesSince } from 'drizzle-stamps/pg';
import { cursors, postCopies } from '../schema/copies.js';
import { posts, postsHistory } from '../schema/posts.js';
import { users } from '../schema/users.js';
import { connect } from './connect.js';

const { db, close } = await connect();
const mine = eq(cursors.reader, 'post_copies');

/** Applies one page, and tells whether there are more. The lock makes a second copy of this program wait its turn. */
function copyPage(): Promise<boolean> {
  return db.transaction(async (tx) => {
    const [saved] = await tx.select().from(cursors).where(mine).for('update');
    // A new reader starts from nothing.
    if (!saved?.cursor) await tx.delete(postCopies);
    const { changes, cursor, more } = await changesSince(tx, postsHistory, saved?.cursor, { limit: 100 });
    for (const { operation, row } of changes) {
      const copy = { id: row.id, title: row.title };
      if (operation === 'delete' || row.deletedAt) await tx.delete(postCopies).where(eq(postCopies.id, row.id));
      else await tx.insert(postCopies).values(copy).onConflictDoUpdate({ target: postCopies.id, set: copy });
    }
    await tx.update(cursors).set({ cursor }).where(mine);
    if (changes.length > 0) console.log(`Applied ${changes.length} changes`);
    return more;
  });
}

async function startAgain(error: unknown): Promise<boolean> {
  if (!(error instanceof StampsError && error.code === 'RESYNC_REQUIRED')) throw error;
  console.log(error.message);
  await db.update(cursors).set({ cursor: null }).where(mine);
  return true;
}

// Nobody else can write to the embedded database, so there it makes its own posts, and ends when it has them.
const isEmbedded = !process.env.DATABASE_URL;
if (isEmbedded) {
  const authors = await db.insert(users).values({ email: 'ada@example.com' }).returning();
  await db.insert(posts).values(authors.flatMap(({ id }) => Array(250).fill({ authorId: id, title: 'Draft' })));
}

await db.insert(cursors).values({ reader: 'post_copies' }).onConflictDoNothing();
for (;;) {
  if (await copyPage().catch(startAgain)) continue;
  if (isEmbedded || process.argv.includes('--once')) break;
  await sleep(500);
}
console.log(`The copy has ${await db.$count(postCopies)} posts`);
await close();
