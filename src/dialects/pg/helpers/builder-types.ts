import type { PgColumnBuilder, PgCustomColumnBuilder, pgTable } from 'drizzle-orm/pg-core';
import type { Builders, CustomConfig, MaintainedParam } from '../../../features/audit/types.js';
import type { ActorType } from '../../../model/settings.js';

/** What Drizzle's factories of these names store, and how Drizzle 0.x and 1.x each describe it. */
interface PlainTypes {
  text: { data: string; columnType: 'PgText'; v0: 'string'; v1: 'string' };
  uuid: { data: string; columnType: 'PgUUID'; v0: 'string'; v1: 'string uuid' };
  integer: { data: number; columnType: 'PgInteger'; v0: 'number'; v1: 'number int32' };
  bigint: { data: bigint; columnType: 'PgBigInt64'; v0: 'bigint'; v1: 'bigint int64' };
  boolean: { data: boolean; columnType: 'PgBoolean'; v0: 'boolean'; v1: 'boolean' };
}

type Line = 'name' extends keyof PgColumnBuilder['_'] ? 'v0' : 'v1';

/** The builder of a built-in column that the database maintains. Drizzle's own names for these take other parameters on each line. */
export type PlainBuilder<Type extends ActorType | 'boolean', Name extends string> = PgColumnBuilder<{
  name: Name;
  dataType: PlainTypes[Type][Line];
  columnType: PlainTypes[Type]['columnType'];
  data: PlainTypes[Type]['data'];
  driverParam: string | PlainTypes[Type]['data'] | MaintainedParam;
  enumValues: undefined;
}>;

/** The builder of a column with a type of ours. */
export type ValueBuilder<Name extends string, Data, Param = string> = PgCustomColumnBuilder<
  CustomConfig<Name, 'PgCustomColumn', Data, Param>
>;

/** The table of these column builders. */
export type Built<Name extends string, Columns> = Columns extends Builders
  ? ReturnType<typeof pgTable<Name, Columns>>
  : never;
