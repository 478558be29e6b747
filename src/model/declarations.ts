// What the helpers say about columns and tables is kept on Drizzle's own objects, and read back from there.

import type { Column, Table } from 'drizzle-orm';
import { addToShared } from '../support/shared.js';
import { configsOf, insideBuilder } from './drizzle-internals.js';
import type { AuditRole, AuditSettings, InstantSettings } from './settings.js';
import type { Codec } from './stored-type.js';

/** One thing that can be said about a column. It survives modifiers, `pgSchema` and table creators. */
export interface ColumnNote<Value> {
  put<Builder extends object>(builder: Builder, value: Value): Builder;
  of(column: Column): Value | undefined;
}

/** Something that was declared beside a table. Each feature adds its own fields. */
export interface TableDeclaration {
  type: string;
  table: Table;
}

// A registered symbol, because schema files and the generate step may load different copies of this package.
const DECLARED = Symbol.for('drizzle-stamps.declared');

/** Makes a feature's note. */
export function columnNote<Value>(name: string): ColumnNote<Value> {
  return {
    put(builder, value) {
      const { config } = insideBuilder(builder);
      config[DECLARED] = { ...config[DECLARED], [name]: value };
      return builder;
    },
    of: (column) => configsOf(column).findLast((config) => config[DECLARED]?.[name])?.[DECLARED]?.[name] as Value,
  };
}

/** How a column of ours converts its values. */
export const codecNote: ColumnNote<Codec<unknown>> = columnNote('codec');

/** How a column stores an instant. */
export const instantNote: ColumnNote<InstantSettings> = columnNote('instant');

/** A column's job among its table's audit columns. */
export const auditNote: ColumnNote<{ role: AuditRole; settings: AuditSettings }> = columnNote('audit');

/** Marks a column that the database fills, so that validators leave it out of what a client may send. */
export const maintainedNote: ColumnNote<true> = columnNote('maintained');

/** Leaves a copy of a column only the notes about its values, and none about its job. */
export function keepValueNotes(builder: object): object {
  const { config } = insideBuilder(builder);
  const { codec, instant } = config[DECLARED] ?? {};
  config[DECLARED] = { codec, instant };
  return builder;
}

/** Notes something on its table, so that it is found with the table and needs no export of its own. */
export function declareOnTable<Declaration extends TableDeclaration>(declaration: Declaration): void {
  const { table } = declaration;
  Object.defineProperty(table, DECLARED, { value: [...declaredOnTable(table), declaration], configurable: true });
  addToShared('declarations', declaration);
}

/** Reads back what {@link declareOnTable} noted. */
export function declaredOnTable(table: Table): TableDeclaration[] {
  return Reflect.get(table, DECLARED) ?? [];
}
