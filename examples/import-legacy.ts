import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { eq } from 'drizzle-orm';
import { createTimestampParser, type ParserOptions, StampsError } from 'drizzle-stamps';
import { posts } from '../schema/posts.js';
import { users } from '../schema/users.js';
import { connect } from './connect.js';

const records: { title: string; created: string; updated: string }[] = JSON.parse(
  readFileSync(process.argv[2] ?? 'examples/legacy-posts.json', 'utf8').trim(),
);

const guessed: string[] = [];
const refused: string[] = [];
const options: ParserOptions = {
  timeZone: 'America/New_York',
  dateOrder: 'MDY',
  onWarning: ({ message }) => guessed.push(message),
};
// The records are in order of creation, which tells the two 01:30s of an autumn night apart. Their edits are in no order.
const parseCreated = createTimestampParser({ ...options, ambiguous: 'infer' });
const parseUpdated = createTimestampParser(options);

const authorId = randomUUID();
const rows = records.flatMap(({ title, created, updated }) => {
  try {
    return { authorId, title, createdAt: parseCreated(created), updatedAt: parseUpdated(updated) };
  } catch (error) {
    if (!(error instanceof StampsError)) throw error;
    refused.push(`${title}: ${error.message}`);
    return [];
  }
});

const { db, close } = await connect();
await db.insert(users).values({ id: authorId, email: `${authorId}@example.com` });
// An insert keeps the stamps that it brings.
const stored = rows.length > 0 ? await db.insert(posts).values(rows).returning() : [];
await db.delete(users).where(eq(users.id, authorId));
await close();

const list = (heading: string, lines: string[]): void => console.log([heading, ...lines].join('\n  '));
list('Guessed', guessed);
list('Refused', refused);
list(
  `Imported ${stored.length} of ${records.length}`,
  stored.map(({ title, createdAt, updatedAt }) => `${title}: created ${createdAt}, updated ${updatedAt}`),
);
