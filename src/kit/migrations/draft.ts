import type { Draft } from '../../model/draft.js';
import { type Item, takeInventory } from '../../model/inventory.js';
import type { Statement } from '../../sql/statements.js';
import type { Migration } from '../drizzle-kit/folder.js';
import { snapshotsAround } from '../drizzle-kit/snapshots.js';
import type { Schema } from '../schema.js';
import { readOthers } from './blocks.js';

/** Makes drafts of the migration `created`, which comes after `earlier`. */
export function drafter(
  { dialect, tables }: Schema,
  earlier: Migration[],
  created: Migration | undefined,
  recorded: Pick<Draft, 'histories' | 'discarded'> = { histories: [], discarded: [] },
): (statements: Statement[]) => Draft {
  const snapshots = snapshotsAround(earlier, created);
  let made: Item[] | undefined;
  return (statements) => ({
    statements,
    changes: dialect.changesIn(statements),
    tables,
    snapshots,
    ...recorded,
    inventoryAt(statement) {
      made ??= takeInventory(
        earlier.flatMap(({ file }) => readOthers(file, dialect.lexicon)),
        dialect,
      );
      return takeInventory(statements.slice(0, statements.indexOf(statement)), dialect, made);
    },
  });
}
