// Where examples/keep-copy.ts keeps its copy of the posts, and its place in their feed.
import { pgTable, text, uuid } from 'drizzle-orm/pg-core';

export const postCopies = pgTable('post_copies', { id: uuid().primaryKey(), title: text().notNull() });

export const cursors = pgTable('cursors', { reader: text().primaryKey(), cursor: text() });
