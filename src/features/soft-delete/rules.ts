// The rules of soft delete as SQL that every dialect takes. The triggers only arrange them.
import { indent, lines } from '../../model/code.js';
import type { Engine } from '../../model/engine.js';
import { tableLabel } from '../../model/place.js';
import type { InstantSettings } from '../../model/settings.js';
import { columnList, qualify, quoteColumns } from '../../model/syntax.js';
import type { ColumnModel, TableModel } from '../../model/table.js';
import type { Stamping } from '../audit/stamp-values.js';
import type { Link, Links } from './links.js';
import { deletionTime, isProtected, isSoft, type SoftTable } from './table.js';

/** What a guard says of an orphan. */
export const ORPHAN_REFUSAL = 'a row cannot be live under a deleted row';

/** Which way a cascade goes. */
export type Direction = 'delete' | 'undelete';

/** Both of them. */
export const DIRECTIONS: Direction[] = ['delete', 'undelete'];

/** Words that only the trigger has which keeps a purge from a table's live rows. */
export const LIVE_ROW_REFUSAL = 'purge() would take a live row';

/** SQL that is true for a write which the database must refuse, and what it says then. */
export interface Refusal {
  when: string;
  message: string;
}

/** What the rules ask of a dialect. */
export interface Habits {
  /** Ends a query that must see the newest parent, and keep it so. */
  lock?: string;
  /** SQL that is true for a time which a writer has plainly given in another zone or format than the column's. */
  misgiven?(time: string, format: InstantSettings): string | undefined;
}

/** The rules in one database. */
export class Rules {
  constructor(
    private readonly engine: Engine,
    readonly links: Links,
    private readonly habits: Habits = {},
  ) {}

  /** A table's name. */
  name({ schema, table }: TableModel): string {
    return qualify(this.engine, schema, table);
  }

  /** `row.deleted_at`. */
  at({ audit }: SoftTable, row: string): string {
    return columnList(this.engine, [audit.deletedAt], row);
  }

  /** Whether a cascade took a row. */
  isTaken(table: SoftTable, row: string): string {
    const [flag] = quoteColumns(this.engine, table.audit.deletedWithParent);
    return `${this.at(table, row)} IS NOT NULL AND ${row}.${flag} IS TRUE`;
  }

  /** Whether an update deletes its row, or brings it back. */
  goes(table: SoftTable, direction: Direction): string {
    const [live, deleted] = direction === 'delete' ? ['OLD', 'NEW'] : ['NEW', 'OLD'];
    return `${this.at(table, live)} IS NULL AND ${this.at(table, deleted)} IS NOT NULL`;
  }

  /** Whether one row is the parent of another. The parent comes first, for SQLite then compares as its foreign key does. `watchedKeys` reads this back. */
  joins({ columns, references }: Link<TableModel>, parent: string, child: string): string {
    return `(${columnList(this.engine, references, parent)}) = (${columnList(this.engine, columns, child)})`;
  }

  /** Whether a row has a deleted parent along any of the links. A row that points at itself is not its own. */
  isUnderDeleted(links: Link[], row: string, only = (_: Link): string | false => false): string {
    const checks = links.map((link) => {
      const conditions = [
        this.joins(link, 'stamps_parent', row),
        link.child === link.parent && `(${this.joins(link, row, row)}) IS NOT TRUE`,
        only(link),
      ];
      // A count, as InnoDB unlocks a row that the WHERE leaves out.
      return `(SELECT count(${this.at(link.parent, 'stamps_parent')}) FROM ${this.name(link.parent)} AS stamps_parent\n  WHERE ${conditions.filter(Boolean).join(' AND ')}${this.habits.lock ?? ''}) > 0`;
    });
    return checks.length > 0 ? `(${checks.join('\n  OR ')})` : 'FALSE';
  }

  /** Whether a cascade that has come to a row along `link` changes it. */
  follows(link: Link, direction: Direction, row: string): string {
    const { child } = link;
    if (direction === 'delete') return `${this.at(child, row)} IS NULL`;
    const others = this.links.parents(child).filter((other) => other !== link);
    return lines(this.isTaken(child, row), others.length > 0 && `AND NOT ${this.isUnderDeleted(others, row)}`);
  }

  /** The `SET` list of a cascade. */
  assignments(table: SoftTable, direction: Direction): string {
    const { deletedAt, deletedBy, deletedWithParent, settings } = table.audit;
    const who =
      settings.actor && `CASE WHEN ${this.engine.stampsOff} THEN NULL ELSE ${this.engine.actorSql(settings.actor)} END`;
    const values =
      direction === 'delete' ? [deletionTime(this.engine, table), who, 'TRUE'] : ['NULL', 'NULL', unset(table)];
    return indent(
      [deletedAt, deletedBy, deletedWithParent]
        .flatMap((column, index) => quoteColumns(this.engine, column).map((name) => `${name} = ${values[index]}`))
        .join(',\n'),
    );
  }

  /** The update that takes the children of the trigger's row along, in a database that has only row triggers. */
  cascade(link: Link, direction: Direction): string {
    const row = this.engine.quoteName(link.child.table);
    return lines(
      `UPDATE ${this.name(link.child)} SET`,
      this.assignments(link.child, direction),
      `WHERE ${this.joins(link, 'NEW', row)} AND ${this.follows(link, direction, row)};`,
    );
  }

  /** SQL that is true if the update only follows its parent's new key, where one can. The old key is gone then. */
  isRekeyed(link: Link): string | false {
    const known = quoteColumns(this.engine, ...link.columns).map((column) => `OLD.${column} IS NOT NULL`);
    const former = `SELECT 1 FROM ${this.name(link.parent)} AS stamps_parent WHERE ${this.joins(link, 'stamps_parent', 'OLD')}`;
    return link.followsKey && `(${known.join(' AND ')} AND NOT EXISTS (${former}))`;
  }

  /** The columns that a table's children point at. */
  referencesOf(table: SoftTable): ColumnModel[] {
    return [...new Set(this.links.children(table).flatMap(({ references }) => references))];
  }

  /** The columns whose change by a writer concerns {@link filled}. */
  watched(table: SoftTable): ColumnModel[] {
    const { deletedAt, deletedBy, deletedWithParent } = table.audit;
    return [...new Set([deletedAt, deletedBy ?? [], deletedWithParent ?? [], this.keysOf(table)].flat())];
  }

  /** The columns that point at a table's parents. */
  keysOf(table: SoftTable): ColumnModel[] {
    return [...new Set(this.links.parents(table).flatMap(({ columns }) => columns))];
  }

  /** What the columns hold after a writer's own update. `takenIf` says that the update is a cascade's after all. */
  filled(table: SoftTable, takenIf?: string): Stamping[] {
    const { deletedAt, deletedBy, deletedWithParent, settings } = table.audit;
    const { engine } = this;
    const [isLive, wasDeleted] = [`${this.at(table, 'NEW')} IS NULL`, `${this.at(table, 'OLD')} IS NOT NULL`];
    const stamp = (model: ColumnModel | undefined, fresh: string | undefined, misgiven?: string): Stamping[] =>
      quoteColumns(engine, model).map((column) => ({
        column,
        value: `CASE WHEN ${isLive} THEN NULL WHEN ${engine.stampsOff} THEN NEW.${column}\n  WHEN ${wasDeleted} THEN OLD.${column}${misgiven ? ` WHEN ${misgiven} THEN ${fresh}` : ''} ELSE ${settings.assigned === 'keep' ? `COALESCE(NEW.${column}, ${fresh})` : fresh} END`,
      }));
    // A row that is moved away from its deleted parents stays deleted, but no longer comes back with any.
    const parents = this.links.parents(table);
    const held = [this.isUnderDeleted(parents, 'NEW'), ...parents.flatMap((link) => this.isRekeyed(link) || [])];
    const staysTaken = `${wasDeleted} AND (${held.join('\n  OR ')})`;
    const misgiven =
      settings.assigned === 'keep'
        ? this.habits.misgiven?.(this.at(table, 'NEW'), deletedAt.adopted ?? settings.instant)
        : undefined;
    return [
      ...stamp(deletedAt, deletionTime(engine, table), misgiven),
      ...stamp(deletedBy, settings.actor && engine.actorSql(settings.actor)),
      ...quoteColumns(engine, deletedWithParent).map((column) => ({
        column,
        value: `CASE WHEN ${isLive} THEN ${unset(table)} WHEN ${takenIf ? `${takenIf} OR ` : ''}${engine.stampsOff} THEN NEW.${column}\n  WHEN ${staysTaken} THEN OLD.${column} ELSE ${unset(table)} END`,
      })),
    ];
  }

  /** The refusal of a trigger's live row whose parent is deleted, but only `onlyIf` that holds too. */
  orphan(link: Link, onlyIf?: string | false): Refusal {
    return {
      when: this.isUnderDeleted([link], 'NEW') + (onlyIf ? `\n  AND ${onlyIf}` : ''),
      message: orphanMessage(link),
    };
  }

  /** The refusals of a trigger's deleted row that has come to stand over live ones, as a deferred key lets it. */
  arrivals(table: SoftTable): Refusal[] {
    return this.links.children(table).map((link) => ({
      when: this.hasLive(link.child, this.joins(link, 'NEW', 'stamps_child')),
      message: orphanMessage(link),
    }));
  }

  /** Whether a table has a live row, `stamps_child`, that meets a condition. */
  hasLive(table: SoftTable, condition: string): string {
    return `EXISTS (SELECT 1 FROM ${this.name(table)} AS stamps_child\n  WHERE ${condition} AND ${this.at(table, 'stamps_child')} IS NULL)`;
  }

  /** The refusal of a real `DELETE`, if the table is protected. `mode` is SQL for what `purge()` has set, or else ''. */
  protection(table: SoftTable, mode: string): Refusal[] {
    const message = `${tableLabel(table)}: it is protected from DELETE. Use softDelete(), and then purge()`;
    return isProtected(table) ? [{ when: `${mode} = ''`, message }] : [];
  }

  /** The refusal of a purge that has come to a row of a table. `exists` wraps a condition on that `row`. */
  overreach(table: TableModel, mode: string, row: string, exists: (condition: string) => string): Refusal {
    const label = tableLabel(table);
    return isSoft(table)
      ? {
          when: `${mode} <> '' AND ${exists(`${this.at(table, row)} IS NULL`)}`,
          message: `${label}: ${LIVE_ROW_REFUSAL} of it through a foreign key. Move or delete that row first`,
        }
      : {
          when: `${mode} = 'on' AND ${exists('TRUE')}`,
          message: `${label}: purge() would take rows of it, which has no soft delete. Pass dependents: true to let them go`,
        };
  }

  /** What refuses a real `DELETE` of a trigger's row, in a database whose cascades fire triggers. */
  beforeDelete(table: SoftTable, mode: string): Refusal[] {
    const plain = this.links.realChildren(table).filter(({ child }) => !isSoft(child));
    return [
      ...this.protection(table, mode),
      ...(this.links.realParents(table).length > 0 ? [this.overreach(table, mode, 'OLD', String)] : []),
      ...plain.map((link) =>
        this.overreach(
          link.child,
          mode,
          'stamps_child',
          () =>
            `EXISTS (SELECT 1 FROM ${this.name(link.child)} AS stamps_child WHERE ${this.joins(link, 'OLD', 'stamps_child')})`,
        ),
      ),
    ];
  }
}

/** An adopted `deletedWithParent` may take no NULL. */
function unset({ audit }: SoftTable): string {
  return audit.deletedWithParent?.source.notNull ? 'FALSE' : 'NULL';
}

function orphanMessage({ child, parent }: Link): string {
  return `${tableLabel(child)}: ${ORPHAN_REFUSAL} of ${tableLabel(parent)}. Undelete that first`;
}
