import { resolve } from 'node:path';
import { StampsError, show } from '../time/errors.js';

/** The part of drizzle-kit's config that concerns us. */
export interface KitConfig {
  dialect: string;
  schema?: string | string[] | undefined;
  out?: string | undefined;
  casing?: 'snake_case' | 'camelCase' | undefined;
  breakpoints?: boolean | undefined;
}

const DIALECTS = ['postgresql'] as const;

/** The values of drizzle-kit's `dialect` that we can serve. */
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
  return resolve(config.out || 'drizzle');
}
