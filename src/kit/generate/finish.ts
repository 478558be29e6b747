import { relative } from 'node:path';
import { tableKey } from '../../model/place.js';
import { StampsError } from '../../support/errors.js';
import { isWaived } from '../check/findings.js';
import { optionsOf, plainConfig } from '../drizzle-kit/config.js';
import { listMigrations, readText, replaceFile } from '../drizzle-kit/folder.js';
import type { Invocation } from '../drizzle-kit/program.js';
import { hasTableAfter } from '../drizzle-kit/snapshots.js';
import { unseenTables } from '../drizzle-kit/tables.js';
import { compose } from '../migrations/compose.js';
import { drafter } from '../migrations/draft.js';
import { replay } from '../migrations/replay.js';
import { unsafeConversion } from '../migrations/unsafe-conversion.js';
import type { Project } from '../project.js';
import { runWorker } from '../worker/run.js';
import { adoptionReport } from './adoption-report.js';
import { orphansNote } from './orphans-note.js';

/**
 * Adds our SQL to the migration that `run` has just written to `file`. If it wrote none and ours changed, it has
 * drizzle-kit make one. Returns what to tell the user.
 */
export function finishGenerate(run: Invocation, project: Project, file: string | undefined): string[] {
  const { config, dialect, out } = project;
  const all = listMigrations(out);
  const created = all.find((migration) => migration.file === file);
  if (file && !created) {
    throw new StampsError(
      'DRIZZLE_KIT_FAILED',
      `drizzle-kit wrote ${file}, which Drizzle would not find among the migrations in ${out}. If you passed --name, try another.`,
    );
  }
  const earlier = all.filter((migration) => migration !== created);
  const { ledger, obstacle } = replay(earlier, dialect);
  if (obstacle) throw obstacle;
  const unsafe = unsafeConversion(project, earlier);
  if (unsafe && !isWaived(config, unsafe))
    throw new StampsError('INVALID_MIGRATIONS', `${unsafe.message}. ${unsafe.mend}`);

  const original = file ? readText(file) : '';
  const { sql, blocks, changes, mended, warnings } = compose(
    original,
    project,
    ledger,
    drafter(project, earlier, created, {
      histories: [...ledger.objects.values()].filter(({ id }) => id.kind === 'history'),
      discarded: optionsOf(config).discardHistory ?? [],
    }),
    config.breakpoints ?? true,
  );
  const seen = new Set(project.tables.map(tableKey));
  const concerned = [
    ...blocks.map(({ id }) => id),
    ...changes.flatMap((change) => (change.type === 'createTable' ? change.table : [])),
  ];
  if (concerned.some((table) => !seen.has(tableKey(table)) && hasTableAfter(all, table))) throw unseenTables();
  const notes = [
    ...adoptionReport(project.tables, ledger, changes),
    ...orphansNote(blocks, ledger, changes),
    ...warnings.map((text) => `warning: ${text}`),
  ];
  if (blocks.length === 0 && !mended) return notes;

  if (file) replaceFile(file, sql);
  const written = file ?? runWorker(run, { task: 'addMigration', config: plainConfig(config), sql });
  const drops = blocks.filter(({ action }) => action === 'drop').length;
  return [
    ...notes,
    `${blocks.length - drops} to create, ${drops} to drop${mended ? ', SQL adjusted for existing rows' : ''}, written to ${relative('.', written)}`,
  ];
}
