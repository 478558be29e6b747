import type { Dialect, ObjectId, PlacedObject, SchemaChange } from '../model/dialect.js';
import { type Block, parseParts } from './blocks.js';
import { type Migration, readText } from './migrations.js';

/** An object that the migrations so far leave in the database. */
export interface RecordedObject extends PlacedObject {
  hash: string;
  statements: string[];
  /** Something happened to it behind our back, so it must be made anew even if the schema still wants the same. */
  stale: boolean;
}

/** Recorded objects by {@link objectKey}, in the order of their creation. */
export type Recorded = Map<string, RecordedObject>;

/** Text that is equal exactly when two ids name the same object. */
export function objectKey({ kind, schema, table, name }: ObjectId): string {
  return JSON.stringify([kind, schema, table, name]);
}

/** Replays migrations on paper. They are our only state, so it survives whatever happens to the folder. */
export function replay(migrations: Migration[], dialect: Dialect): Recorded {
  const recorded: Recorded = new Map();
  for (const { file } of migrations) {
    for (const part of parseParts(readText(file), file)) {
      if (part.action !== 'other') applyBlock(recorded, part);
      else if (recorded.size > 0) for (const change of dialect.changesIn(part.sql)) applyChange(recorded, change);
    }
  }
  return recorded;
}

/** Whether a change breaks an object, removes it, or is refused while it exists. When in doubt, it does. */
export function disturbs(change: SchemaChange, object: RecordedObject): boolean {
  if (change.type === 'renameSchema') return change.from === object.table.schema || change.from === object.home;
  if (change.type === 'createTable') return false;
  if (change.table.table !== object.table.table || change.table.schema !== object.table.schema) return false;
  return !('column' in change) || mentions(object.statements.join('\n'), change.column);
}

function applyBlock(recorded: Recorded, { action, id, hash, statements }: Block): void {
  const key = objectKey(id);
  const previous = recorded.get(key);
  recorded.delete(key);
  // A block that did not expect what it finds comes from a merged branch. Databases may have applied the branches in
  // either order, so nothing is certain about the object until a later migration settles it.
  const stale =
    action === 'drop' ? previous?.hash !== hash : previous !== undefined && (previous.stale || previous.hash !== hash);
  if (action === 'drop' && !stale) return;
  recorded.set(key, { id, table: { schema: id.schema, table: id.table }, home: id.schema, hash, statements, stale });
}

function applyChange(recorded: Recorded, change: SchemaChange): void {
  for (const object of recorded.values()) {
    if (!disturbs(change, object)) continue;
    object.stale = true;
    if (change.type === 'renameTable') object.table = change.to;
    if (change.type === 'renameSchema') {
      if (object.table.schema === change.from) object.table = { ...object.table, schema: change.to };
      if (object.home === change.from) object.home = change.to;
    }
  }
}

function mentions(sql: string, column: string): boolean {
  // SQL escapes odd characters and servers cut long names, so only the plain start of a name is looked for.
  const [start = ''] = /^[\p{L}\p{N}_]{0,15}/u.exec(column) ?? [];
  const end = start === column ? String.raw`(?![\p{L}\p{N}_])` : '';
  return new RegExp(String.raw`(?<![\p{L}\p{N}_])${start}${end}`, 'iu').test(sql);
}
