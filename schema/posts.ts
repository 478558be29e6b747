import { pgTable, primaryKey, text, uuid } from 'drizzle-orm/pg-core';
import { auditColumns, historyOf, utcTimestamp } from 'drizzle-stamps/pg';
import { users } from './users.js';

export const posts = pgTable('posts', {
  id: uuid().primaryKey().defaultRandom(),
  authorId: uuid('author_id')
    .notNull()
    .references(() => users.id, { onDelete: 'cascade' }),
  title: text().notNull(),
  publishAt: utcTimestamp('publish_at'),
  ...auditColumns({ actor: true, softDelete: true }),
});

export const postsHistory = historyOf(posts);

export const comments = pgTable('comments', {
  id: uuid().primaryKey().defaultRandom(),
  postId: uuid('post_id')
    .notNull()
    .references(() => posts.id, { onDelete: 'cascade' }),
  body: text().notNull(),
  ...auditColumns({ softDelete: true }),
});

export const bookmarks = pgTable(
  'bookmarks',
  {
    userId: uuid('user_id')
      .notNull()
      .references(() => users.id, { onDelete: 'cascade' }),
    postId: uuid('post_id')
      .notNull()
      .references(() => posts.id, { onDelete: 'cascade' }),
    ...auditColumns({ updatedAt: false }),
  },
  (table) => [primaryKey({ columns: [table.userId, table.postId] })],
);
