import { execSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { eq, sql } from 'drizzle-orm';
import { Temporal } from 'drizzle-stamps';
import { posts } from '../schema/posts.js';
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

await db.update(posts).set({ title: 'Second draft' }).where(eq(posts.id, id));
await showAfter('Update through Drizzle');

await db.execute(sql`update posts set title = 'Final', created_at = '1999-01-01' where id = ${id}`);
await showAfter('Update in raw SQL, which also tries to change created_at');

await db.delete(users).where(eq(users.id, authorId));
await close();
