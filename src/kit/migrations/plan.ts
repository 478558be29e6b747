import type { Change } from '../../model/changes.js';
import type { Dialect } from '../../model/dialect.js';
import { fingerprint } from '../../model/fingerprint.js';
import { type DbObject, objectKey, type PlacedObject } from '../../model/objects.js';
import { invalidDeclaration, tableKey } from '../../model/place.js';
import type { Lexicon } from '../../sql/lexicons.js';
import { tokenizeDeeply } from '../../sql/tokens.js';
import type { Block } from './blocks.js';
import type { Ledger, RecordedObject } from './ledger.js';

/**
 * The blocks that lead from the recorded objects to the wanted ones, around drizzle-kit's `changes`.
 * Whatever differs is dropped before those and created after them, so renames need no detection.
 */
export function plan(ledger: Ledger, wanted: DbObject[], changes: Change[], dialect: Dialect): Block[] {
  const disturbed = new Set(changes.flatMap((change) => ledger.disturbedBy(change)));
  const rebuilt = new Set(changes.flatMap((change) => (change.type === 'rebuildTable' ? change.table.table : [])));
  // A history must catch up if its source may change unseen. Its block also shows that a change to its table was checked.
  const unwatched = new Set(
    changes.flatMap((change) => ('table' in change && change.table ? tableKey(change.table) : [])),
  );
  const kept = new Set<RecordedObject>();
  const creates: Block[] = [];
  for (const { id, create, parents = [] } of wanted) {
    if (ledger.isVirtual(id) && !rebuilt.has(id.table)) {
      throw invalidDeclaration(
        id,
        'a migration made it a virtual table, which can have no trigger. List it in the option except of adoptStamps().',
      );
    }
    const block: Block = { action: 'create', id, hash: fingerprint(create), statements: create };
    const existing = ledger.objects.get(objectKey(id));
    const undisturbed = existing && !disturbed.has(existing) && !parents.some((parent) => rebuilt.has(parent));
    const lags =
      id.kind === 'history' && [id, { ...id, table: id.name }].some((table) => unwatched.has(tableKey(table)));
    if (undisturbed && !lags && matches(existing, block, dialect.lexicon)) {
      kept.add(existing);
    } else {
      creates.push(block);
      unwatched.add(tableKey(id));
    }
  }
  const dropped = [...ledger.objects.values()].filter((object) => !kept.has(object));
  return [...dropped.reverse().map((object) => dropBlock(object, dialect)), ...creates];
}

function dropBlock(object: RecordedObject, dialect: Dialect): Block {
  return { action: 'drop', id: object.id, hash: object.hash, statements: dropStatements(object, dialect) };
}

/** What drops an object. A history's table is drizzle-kit's and its triggers are objects too, but a block needs a statement. */
export function dropStatements(object: PlacedObject, dialect: Dialect): string[] {
  return object.id.kind === 'history' ? ['SELECT 1;'] : dialect.dropStatements(object);
}

/** The hash notices any change to the schema. The tokens notice an edit to the file, but forgive an SQL formatter. */
function matches(existing: RecordedObject, wanted: Block, lexicon: Lexicon): boolean {
  if (existing.stale || existing.hash !== wanted.hash) return false;
  const [found, expected] = [existing.statements.join('\n'), wanted.statements.join('\n')];
  return found === expected || squash(found, lexicon) === squash(expected.replace(/\r+\n?/g, '\n'), lexicon);
}

function squash(sql: string, lexicon: Lexicon): string {
  return tokenizeDeeply(sql, lexicon)
    .filter(({ kind }) => kind !== 'space')
    .map(({ kind, text }) => (kind === 'word' ? text.toLowerCase() : text.trimEnd()))
    .join(' ');
}
