import { describeDrift } from '../../model/drift.js';
import { tableLabel } from '../../model/place.js';
import { StampsError } from '../../support/errors.js';
import { onDatabase } from '../database/connect.js';
import type { Transact } from '../database/transact.js';
import { optionsOf } from '../drizzle-kit/config.js';
import { pushesSchema, pushesTable, pushSees } from '../drizzle-kit/push-filter.js';
import type { Project } from '../project.js';
import { mendDrift } from './install.js';

/** Makes way for `drizzle-kit push`. Returns what {@link finishPush} needs to undo that. */
export function preparePush(project: Project): Promise<string[][]> {
  const { config, line, dialect } = project;
  const tables = project.tables.filter((table) => pushesTable(project, table));
  return onDatabase(project, { readOnly: false }, (transact) =>
    transact((query) =>
      dialect.clearForPush(query, tables, {
        line,
        libsql: config.dialect === 'turso' && line === '0.x',
        discarded: optionsOf(config).discardHistory ?? [],
        mayDropSchema: (name) => pushesSchema(project, name),
        sees: (table) => pushSees(project, table),
      }),
    ),
  );
}

/** Puts back what {@link preparePush} lifted and, if the push went through, installs what the schema wants. */
export async function finishPush(project: Project, lifted: string[][], pushed: boolean): Promise<string | undefined> {
  const tables = project.tables.filter((table) => pushesTable(project, table));
  const outcome = await onDatabase(project, { readOnly: false }, async (transact) => ({
    lost: await putBack(transact, lifted),
    drift: pushed ? await transact((query) => mendDrift(query, { ...project, tables })) : undefined,
  }));
  if (outcome.drift) {
    const { mended, blocked, orphans } = outcome.drift;
    const leftOut = project.wanted.filter(({ id }) => !pushesTable(project, id));
    const skipped = [...new Set(leftOut.map(({ id }) => tableLabel(id))), ...blocked.map(describeDrift)].map(
      (what) => `\n  skipped, as push left it out: ${what}`,
    );
    const warnings = orphans.map(
      (drift) => `\n  warning: ${describeDrift(drift)}. Run drizzle-stamps check --db for the mend.`,
    );
    return `${mended.length === 0 ? 'triggers are up to date' : `${mended.length} installed, replaced or removed`}${[...skipped, ...warnings].join('')}`;
  }
  if (outcome.lost.length === 0) return undefined;
  throw new StampsError(
    'DATABASE_ERROR',
    `The push stopped half-way, and these triggers no longer fit their tables. Push again to reinstall them.\n${outcome.lost.join('\n')}`,
  );
}

/** Returns the triggers that could not be put back, as happens when the push removed what they named. */
async function putBack(transact: Transact, lifted: string[][]): Promise<string[]> {
  const lost: string[] = [];
  for (const statements of lifted) {
    await transact(async (query) => {
      for (const statement of statements) await query(statement);
    }).catch(() => lost.push(...statements.slice(-1)));
  }
  return lost;
}
