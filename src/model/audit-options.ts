import { StampsError, show } from '../time/errors.js';
import { type InstantOptions, type InstantSettings, instantRules, instantSettings } from './instant-options.js';
import { checkOptions, either, flag, nested, oneOf, type Rules, someText } from './options.js';

/** Which "now" a stamp takes: the start of the transaction, the start of the statement, or the moment of the write. */
export type Clock = 'transaction' | 'statement' | 'wall';

/** A column name, `{ key, name }` to rename the property too, or `false` to leave the column out. */
export type ColumnChoice = string | { key?: string; name?: string } | false;

/** The options of `auditColumns()`. */
export interface AuditOptions extends InstantOptions {
  /** When the row was inserted. Default: `createdAt`, stored as `created_at`. */
  createdAt?: ColumnChoice;
  /** When the row was last written. Default: `updatedAt`, stored as `updated_at`. */
  updatedAt?: ColumnChoice;
  /** Default: `'transaction'`. */
  clock?: Clock;
  /** `false` keeps only the defaults and the `$onUpdate` hook, for accounts that may not create triggers. */
  triggers?: boolean;
}

const DEFAULT_NAMES = { createdAt: 'created_at', updatedAt: 'updated_at' } as const;

/** The job of one audit column. It is also the column's default key. */
export type AuditRole = keyof typeof DEFAULT_NAMES;

/** {@link AuditOptions} with their defaults filled in. */
export interface AuditSettings {
  columns: { role: AuditRole; key: string; name: string }[];
  instant: InstantSettings;
  clock: Clock;
  triggers: boolean;
}

/** The property that holds the column of `Role`, or `never` if the options leave it out. */
export type KeyFor<Options, Role extends AuditRole> = Options extends { [Key in Role]: infer Choice }
  ? Choice extends false
    ? never
    : Choice extends { key: infer Key extends string }
      ? Key
      : Role
  : Role;

/** The database name of the column of `Role`. */
export type NameFor<Options, Role extends AuditRole> = Options extends {
  [Key in Role]: (infer Name extends string) | { name: infer Name extends string };
}
  ? Name
  : (typeof DEFAULT_NAMES)[Role];

/** Makes a misspelt option a type error, which a generic parameter alone does not. */
export type Exactly<Given, Allowed> = Given & Record<Exclude<keyof Given, keyof Allowed>, never>;

const OWNER = 'auditColumns()';
const choice = either(someText, { ...nested, expected: '{ key, name }' }, { ...oneOf(false), expected: 'false' });
const rules: Rules<AuditOptions> = {
  createdAt: choice,
  updatedAt: choice,
  clock: oneOf('transaction', 'statement', 'wall'),
  triggers: flag,
  ...instantRules,
};

/** Checks the options of `auditColumns()` and fills in their defaults. */
export function auditSettings(options: AuditOptions): AuditSettings {
  checkOptions(OWNER, options, rules);
  const roles: AuditRole[] = ['createdAt', 'updatedAt'];
  const columns = roles.flatMap((role) => chosenColumn(role, options[role]));
  if (columns.length === 0) {
    throw new StampsError('INVALID_OPTION', `${OWNER}: every column is left out. Keep one, or remove the call.`);
  }
  refuseRepeats(columns, 'key');
  refuseRepeats(columns, 'name');
  return {
    columns,
    instant: instantSettings(OWNER, options),
    clock: options.clock ?? 'transaction',
    triggers: options.triggers ?? true,
  };
}

function chosenColumn(role: AuditRole, chosen: ColumnChoice = {}): AuditSettings['columns'] {
  if (chosen === false) return [];
  const names = typeof chosen === 'string' ? { name: chosen } : chosen;
  checkOptions(`${OWNER}, ${role}`, names, { key: someText, name: someText });
  return [{ role, key: names.key ?? role, name: names.name ?? DEFAULT_NAMES[role] }];
}

function refuseRepeats(columns: AuditSettings['columns'], part: 'key' | 'name'): void {
  for (const column of columns) {
    const first = columns.find((other) => other[part] === column[part]);
    if (first && first !== column) {
      throw new StampsError(
        'INVALID_OPTION',
        `${OWNER}: ${first.role} and ${column.role} both have the ${part} ${show(column[part])}. Rename one of them.`,
      );
    }
  }
}
