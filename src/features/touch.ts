import { is, SQL, sql, type Table } from 'drizzle-orm';
import { rendererOf } from '../model/drizzle-database.js';
import { originalName } from '../model/drizzle-internals.js';
import type { Engine } from '../model/engine.js';
import { invalidDeclaration, type TableRef, tableLabel } from '../model/place.js';
import { qualify } from '../model/syntax.js';
import { isStampable, readTable } from '../model/table.js';
import { StampsError, show } from '../support/errors.js';
import { stampAssignments } from './audit/stamp-values.js';

/** The statement of `touch()`. Not `db.update()`, which would also run the hooks of the table's other columns. */
export function touchStatement(engine: Engine, db: object, table: Table, where: SQL | undefined): SQL {
  const model = readTable(table, rendererOf(db));
  if (!isStampable(model)) {
    throw invalidDeclaration(
      model,
      'touch() has nothing to stamp. Spread auditColumns() with updatedAt into the table, or import the file that calls adoptStamps() for it.',
    );
  }
  const condition = requireCondition(model, 'touch()', where);
  const [name, row] = [originalName(table), engine.quoteName(model.table)];
  const target = qualify(engine, model.schema, name) + (name === model.table ? '' : ` as ${row}`);
  return sql`${sql.raw(`update ${target} set ${stampAssignments(engine, model.audit, row).join(', ')}`)} where ${condition}`;
}

/** `and()` gives `undefined` when it has no conditions, which must not come to mean every row. */
export function requireCondition(table: TableRef, owner: string, where: SQL | undefined): SQL {
  if (is(where, SQL)) return where;
  throw new StampsError(
    'INVALID_OPTION',
    `${tableLabel(table)}: ${owner} was given ${show(where)} as its condition. Pass one, or sql\`true\` for every row.`,
  );
}
