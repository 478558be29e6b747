import { StampsError, show } from '../../support/errors.js';
import { checkOptions, either, flag, listOf, shaped, someText } from '../../support/options.js';
import { checkWaiver, type Waiver } from '../check/waivers.js';

/** The part of drizzle-kit's config that concerns us. */
export interface KitConfig {
  dialect: string;
  schema?: string | string[] | undefined;
  out?: string | undefined;
  casing?: 'snake_case' | 'camelCase' | undefined;
  breakpoints?: boolean | undefined;
  driver?: string | undefined;
  dbCredentials?: object | undefined;
  schemaFilter?: string | string[] | undefined;
  tablesFilter?: string | string[] | undefined;
  migrations?: object | undefined;
}

/** The options of `withStamps()`. */
export interface StampsOptions {
  /** Makes `drizzle-stamps check` fail for a table without audit columns. `except` takes `table` or `schema.table`. */
  requireAudit?: boolean | { except: readonly string[] };
  /** Findings that `drizzle-stamps check` is not to report. One that matches nothing is reported itself. */
  waive?: readonly Waiver[];
  /** History tables that a migration or a push may drop with all their versions, as `table` or `schema.table`. */
  discardHistory?: readonly string[];
}

const OPTIONS = Symbol.for('drizzle-stamps.options');

/** The values of drizzle-kit's `dialect` that we can serve. */
export const DIALECTS = ['postgresql', 'mysql', 'sqlite', 'turso'] as const;

/** One of {@link DIALECTS}. */
export type DialectName = (typeof DIALECTS)[number];

/** The config's dialect, if we can serve it. */
export function dialectName(config: KitConfig): DialectName {
  const name = DIALECTS.find((dialect) => dialect === config?.dialect);
  if (name) return name;
  throw new StampsError(
    'UNSUPPORTED_DIALECT',
    `The Drizzle config's dialect is ${show(config?.dialect)}. drizzle-stamps supports ${DIALECTS.map(show).join(', ')}. Change the dialect, or use drizzle-kit without it.`,
  );
}

/** The migrations folder. As in drizzle-kit, it is relative to the working directory, not to the config file. */
export function outFolder(config: KitConfig): string {
  return config.out || 'drizzle';
}

/** A copy of the config that carries our options where drizzle-kit does not look. */
export function withOptions<Config extends KitConfig>(config: Config, options: StampsOptions): Config {
  checkOptions('withStamps()', options, {
    requireAudit: either(flag, shaped('{ except }')),
    waive: listOf(shaped('{ kind, name }'), 0),
    discardHistory: listOf(someText, 0),
  });
  options.waive?.forEach(checkWaiver);
  if (typeof options.requireAudit === 'object') {
    checkOptions('withStamps(), requireAudit', options.requireAudit, { except: listOf(someText, 0) }, ['except']);
  }
  return { ...config, [OPTIONS]: { ...optionsOf(config), ...options } };
}

/** Reads back what {@link withOptions} added. */
export function optionsOf(config: KitConfig): StampsOptions {
  return Reflect.get(config, OPTIONS) ?? {};
}

/** What generate and export go by, as data that can pass between processes. */
export function plainConfig({ dialect, out, casing, breakpoints, driver, migrations }: KitConfig): KitConfig {
  return { dialect, out, casing, breakpoints, driver, migrations };
}
