import type { Change } from '../../model/changes.js';
import type { MigrationRules } from '../../model/dialect.js';
import { clip } from '../../model/names.js';
import { objectKey, type PlacedObject, placed } from '../../model/objects.js';
import { type TableRef, tableKey } from '../../model/place.js';
import { nameOf, tokenizeDeeply } from '../../sql/tokens.js';
import type { Block } from './blocks.js';

/** An object that the migrations so far leave in the database. */
export interface RecordedObject extends PlacedObject {
  hash: string;
  /** The statements that created it; none if it may be gone. */
  statements: string[];
}

/** The objects that a series of blocks and changes leaves in a database. */
export class Ledger {
  /** By {@link objectKey}, in the order of their creation. */
  readonly objects: Map<string, RecordedObject> = new Map();
  private readonly byTable = new Map<string, Set<RecordedObject>>();
  private readonly virtual = new Set<string>();
  private readonly names = new WeakMap<string[], Set<string>>();

  constructor(private readonly rules: MigrationRules) {}

  /** Notes one of our blocks. */
  record({ action, id, hash, statements, version, trailed }: Block): void {
    const previous = this.objects.get(objectKey(id));
    if (previous) this.on(previous.table).delete(previous);
    this.objects.delete(objectKey(id));
    // A block that does not find what it expects comes from a merged branch. Databases may have applied the branches
    // in either order, so nothing is certain about the object until a later migration settles it.
    if (action === 'create') {
      const merged = previous !== undefined && (previous.stale || previous.hash !== hash);
      const stale = merged || Boolean(trailed && this.rules.storesTrailingText);
      this.add({ ...placed(id), hash, statements, version, stale });
    } else if (previous?.hash !== hash) {
      this.add({ ...placed(id), hash, statements: [], version, stale: true });
    }
  }

  /** Notes a change that our objects did not step aside for. */
  follow(change: Change): void {
    // SQL that we cannot see through must have taken away the table that was there.
    if (change.type === 'renameTable') for (const object of this.on(change.to)) object.stale = true;
    if (change.type === 'createVirtualTable') this.virtual.add(this.keyOf(change.table));
    if (change.type === 'dropTable') this.virtual.delete(this.keyOf(change.table));
    for (const object of this.disturbedBy(change)) {
      this.on(object.table).delete(object);
      object.stale = true;
      if (change.type === 'dropTable' || change.type === 'dropSchema' || change.type === 'dropObject')
        object.statements = [];
      if (change.type === 'renameColumn') {
        object.column = change.to;
        const key = object.id.key?.map((name) => (name === change.column ? change.to : name));
        if (key) object.id = { ...object.id, key };
      }
      if (change.type === 'renameTable') object.table = change.to;
      if (change.type === 'renameSchema') {
        if (object.table.schema === change.from) object.table = { ...object.table, schema: change.to };
        if (object.home === change.from) object.home = change.to;
      }
      this.on(object.table).add(object);
    }
  }

  /** The objects that a change breaks or removes, or that make the database refuse it. When in doubt, they do. */
  disturbedBy(change: Change): RecordedObject[] {
    const all = (test: (object: RecordedObject) => boolean): RecordedObject[] =>
      [...this.objects.values()].filter(test);
    switch (change.type) {
      case 'addColumn':
      case 'requireColumn':
        return [];
      case 'renameSchema':
        return all(({ table, home }) => table.schema === change.from || home === change.from);
      case 'dropSchema':
        return all(({ table, home }) => table.schema === change.schema || home === change.schema);
      case 'rebuildTable':
        return all((object) => object.id.kind === 'trigger' && this.mentions(object, change.table.table));
      case 'dropObject':
        return change.table
          ? [...this.on(change.table)].filter(({ id }) => id.name === change.name)
          : all(({ id }) => (id.function ?? id.name) === change.name);
      case 'createTable':
      case 'createVirtualTable':
      case 'renameTable':
      case 'dropTable':
        return [...this.on(change.table)];
      default:
        return [...this.on(change.table)].filter((object) =>
          object.id.kind === 'comment'
            ? change.type !== 'retypeColumn' && change.column === (object.column ?? object.id.name)
            : this.mentions(object, change.column),
        );
    }
  }

  /** Whether versions are being recorded in a table. */
  isHistory(table: TableRef): boolean {
    return [...this.objects.values()].some(
      ({ id, home }) => id.kind === 'history' && this.keyOf({ schema: home, table: id.name }) === this.keyOf(table),
    );
  }

  /** Whether a migration made the table a virtual one, which can have no trigger. */
  isVirtual(table: TableRef): boolean {
    return this.virtual.has(this.keyOf(table));
  }

  private keyOf(table: TableRef): string {
    return this.rules.lexicon.caseSensitive ? tableKey(table) : tableKey(table).toLowerCase();
  }

  private add(object: RecordedObject): void {
    this.objects.set(objectKey(object.id), object);
    this.on(object.table).add(object);
  }

  private on(table: TableRef): Set<RecordedObject> {
    const key = this.keyOf(table);
    const objects = this.byTable.get(key) ?? new Set();
    this.byTable.set(key, objects);
    return objects;
  }

  private mentions({ statements }: RecordedObject, name: string): boolean {
    const { lexicon } = this.rules;
    const names =
      this.names.get(statements) ??
      new Set(
        tokenizeDeeply(statements.join('\n'), lexicon)
          .filter(({ kind }) => kind === 'name' || kind === 'word')
          .map((token) => roughly(nameOf(token, lexicon) ?? '')),
      );
    this.names.set(statements, names);
    return names.has(roughly(name));
  }
}

/** Servers cut long names and most ignore case. 63 bytes hold at least 15 characters. */
function roughly(name: string): string {
  return (name.length > 15 ? clip(name) : name).toLowerCase();
}
