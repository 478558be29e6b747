import { relative } from 'node:path';
import { objectKey, placed } from '../../model/objects.js';
import { StampsError, show } from '../../support/errors.js';
import { listMigrations, type Migration } from '../drizzle-kit/folder.js';
import type { Project } from '../project.js';
import { readParts } from './blocks.js';
import { dropStatements } from './plan.js';
import { replay } from './replay.js';

/** What undoes our part of a migration. The rest of it is undone between `before` and `after`. */
export interface Undo {
  migration: string;
  before: string[];
  after: string[];
}

/** Undoes the named migration, or the newest. */
export function undoMigration({ out, dialect }: Project, name: string | undefined): Undo {
  const migrations = listMigrations(out);
  const target = findMigration(migrations, name);
  const { ledger } = replay(migrations.slice(0, migrations.indexOf(target)), dialect);
  const blocks = readParts(target.file, dialect.lexicon).toReversed();
  return {
    migration: target.name,
    before: blocks.flatMap((part) => (part.action === 'create' ? dropStatements(placed(part.id), dialect) : [])),
    after: blocks.flatMap((part) =>
      part.action === 'drop' ? (ledger.objects.get(objectKey(part.id))?.statements ?? []) : [],
    ),
  };
}

/** By its name, the path of its file, or a start of its name that fits no other. */
function findMigration(migrations: Migration[], wanted: string | undefined): Migration {
  const exact = migrations.filter(({ name, file }) => name === wanted || (wanted && relative(wanted, file) === ''));
  const partial =
    wanted === undefined ? migrations.slice(-1) : migrations.filter(({ name }) => name.startsWith(wanted));
  const [found, another] = exact.length > 0 ? exact : partial;
  if (found && !another) return found;
  const newest = migrations.slice(-5).map(({ name }) => name);
  throw new StampsError(
    'INVALID_OPTION',
    migrations.length === 0
      ? 'There is no migration to undo. Run generate first.'
      : `${another ? 'More than one' : 'No'} migration matches ${show(wanted)}. The newest are ${newest.join(', ')}.`,
  );
}
