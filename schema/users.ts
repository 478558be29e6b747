import { pgTable, text, uuid } from 'drizzle-orm/pg-core';
import { auditColumns } from 'drizzle-stamps/pg';

export const users = pgTable('users', {
  id: uuid().primaryKey().defaultRandom(),
  email: text().notNull().unique(),
  ...auditColumns(),
});
