// adoptStamps() notes its options on tables. adopted.ts works out what they come to.
import { type Column, getTableColumns, getTableName, is, Table } from 'drizzle-orm';
import { someColumn } from '../../model/column-rule.js';
import { declareOnTable } from '../../model/declarations.js';
import type { AdoptingEngine } from '../../model/engine.js';
import type { Storage } from '../../model/settings.js';
import { show } from '../../support/errors.js';
import {
  checkOptions,
  either,
  listOf,
  oneOf,
  type Rule,
  type Rules,
  refuseOption,
  someText,
} from '../../support/options.js';
import { historySettings } from '../history/settings.js';
import type { WithSoftDelete } from '../soft-delete/types.js';
import { type Adoption, adopt } from './adopted.js';
import { type AuditOptions, auditRules, sharedSettings } from './options.js';

type SharedOption = 'assigned' | 'clock' | 'skipUnchanged' | 'softDelete';

/** The options of `adoptStamps()`. Here `assigned` defaults to `'keep'`. `Audit` is a dialect's `AuditOptions`. */
export type AdoptOptions<Choice = string, Audit = AuditOptions> = Pick<Audit, SharedOption & keyof Audit> & {
  /** A column, a column's key or name, or `false` for none. Default: `createdAt` or `created_at`. */
  createdAt?: Choice | string | false;
  /** The same. Default: `updatedAt` or `updated_at`. */
  updatedAt?: Choice | string | false;
  /** With `softDelete`, the same. Default: `deletedAt` or `deleted_at`. */
  deletedAt?: Choice | string;
  /** With `softDelete`: a boolean for the rows that a cascade took. Default: `deletedWithParent` or `deleted_with_parent`. */
  deletedWithParent?: Choice | string;
  /** What the bare integer or text columns hold. Other columns have a format of their own. */
  storage?: Storage;
};

/** `adoptStamps()` for one dialect's tables. */
export interface AdoptStamps<AnyTable extends Table, Audit = AuditOptions> {
  /** Adopts one table with soft delete, and returns it under a type that says so. */
  <T extends AnyTable>(
    table: T,
    options: AdoptOptions<T['_']['columns'][keyof T['_']['columns']], Audit> & { softDelete: true | object },
  ): WithSoftDelete<T>;
  /** Adopts one table. This wins over a call for its schema, and takes none of that call's options. */
  <T extends AnyTable>(table: T, options?: AdoptOptions<T['_']['columns'][keyof T['_']['columns']], Audit>): void;
  /** Adopts every table among a module's exports that has such columns. */
  (schema: Record<string, unknown>, options?: AdoptOptions<string, Audit> & { except?: readonly AnyTable[] }): void;
}

type Given = AdoptOptions<Column> & { except?: readonly Table[] };

const OWNER = 'adoptStamps()';
const someTable: Rule = { expected: 'a table', accepts: (value) => is(value, Table) };

/** `adoptStamps()`, for any dialect. */
export function adoptionFactory(engine: AdoptingEngine): <Result>(target: object, options?: object) => Result {
  return <Result>(target: object, options: Given = {}) => {
    const alone = is(target, Table);
    checkOptions(alone ? `${getTableName(target)}, ${OWNER}` : OWNER, options, rulesFor(engine, alone));
    const tables = alone ? [target] : tablesIn(target);
    const foreign = tables.find((table): boolean => !engine.isTable(table));
    if (foreign)
      refuseOption(
        OWNER,
        `${getTableName(foreign)} is a table of another dialect. Import adoptStamps from that dialect's entry, such as drizzle-stamps/mysql`,
      );
    if (alone && historySettings(target)) refuseOption(OWNER, 'a history table is never stamped. Pass its source');
    const { except = [], clock = engine.defaultClock, assigned = 'keep', ...rest } = options;
    const { skipUnchanged, softDelete } = sharedSettings(OWNER, options);
    if (!softDelete && (options.deletedAt || options.deletedWithParent))
      refuseOption(OWNER, 'deletedAt and deletedWithParent need the option softDelete. Add softDelete: true');

    const unknown = skipUnchanged?.ignore.find((key) => !tables.some((table) => key in getTableColumns(table)));
    if (unknown)
      refuseOption(
        OWNER,
        `skipUnchanged.ignore names ${show(unknown)}, which is no column's key. Correct or remove it`,
      );
    for (const table of tables) {
      declareOnTable<Adoption>({
        type: 'adoption',
        table,
        scope: alone ? 'table' : except.includes(table) ? 'excepted' : 'schema',
        options: { ...rest, clock, assigned, skipUnchanged, softDelete },
        refine: (model) => adopt(engine, model),
      });
    }
    return (alone && softDelete ? target : undefined) as Result;
  };
}

function rulesFor(engine: AdoptingEngine, alone: boolean): Rules<Given> {
  const { assigned, clock, skipUnchanged, softDelete } = auditRules(engine);
  const naming = either(...(alone ? [someColumn] : []), { ...someText, expected: "a column's key or name" });
  const choice = either(naming, oneOf(false));
  return {
    createdAt: choice,
    updatedAt: choice,
    deletedAt: naming,
    deletedWithParent: naming,
    softDelete,
    storage: oneOf('seconds', 'milliseconds', 'iso', 'sql'),
    except: alone ? { ...oneOf(), expected: 'left out in a call for one table' } : listOf(someTable, 0),
    assigned,
    clock,
    skipUnchanged,
  };
}

function tablesIn(schema: unknown): Table[] {
  const exported: unknown[] = Object.values(schema ?? {});
  const tables = exported.filter((value) => is(value, Table)).filter((table) => !historySettings(table));
  if (tables.length > 0) return tables;
  return refuseOption(
    OWNER,
    `${show(schema)} holds no table. Pass a table, or a module of them such as import * as schema from './tables'. That module must not import this file`,
  );
}
