import type { Column } from 'drizzle-orm';
import type { AuditRole, AuditSettings } from './audit-options.js';
import { configsOf, insideBuilder } from './drizzle-internals.js';
import type { InstantSettings } from './instant-options.js';

/** What our helpers have said about one column. */
export interface ColumnDeclarations {
  instant?: InstantSettings;
  audit?: { role: AuditRole; settings: AuditSettings };
}

// A registered symbol, because schema files and the generate step may load different copies of this package.
const DECLARED = Symbol.for('drizzle-stamps.declared');

/** Notes something on a column builder. The note survives modifiers, `pgSchema` and table creators. */
export function declareOnColumn<T extends object>(builder: T, declarations: ColumnDeclarations): T {
  const { config } = insideBuilder(builder);
  config[DECLARED] = Object.assign({}, config[DECLARED], declarations);
  return builder;
}

/** Reads back what {@link declareOnColumn} noted. */
export function declaredOnColumn(column: Column): ColumnDeclarations {
  return Object.assign({}, ...configsOf(column).map((config) => config[DECLARED]));
}
