// We cannot mend what `push` runs, and Drizzle 0.x empties a table where it expects trouble. So we look first.
import { isHistory } from '../../features/history/recording.js';
import type { Query } from '../../model/drift.js';
import { ADOPT, columnLabel, type Hazard, holdsNull, type StoredColumn } from '../../model/hazard.js';
import { isStoredAs } from '../../model/names.js';
import type { TableRef } from '../../model/place.js';
import { qualify, type Syntax } from '../../model/syntax.js';
import type { ColumnModel, TableModel } from '../../model/table.js';
import { StampsError } from '../../support/errors.js';
import { usualNames } from './replaced-stamps.js';

/** A table in a database. */
export interface LiveTable extends TableRef {
  columns: StoredColumn[];
}

/** What push may do to one of our columns, or of a history's: make it of `before`, or add it. */
export interface Step {
  model: TableModel;
  table: LiveTable;
  column: ColumnModel;
  before: StoredColumn | undefined;
}

/** A {@link Hazard} that can be passed by running some statements first. */
export type PushHazard = Hazard & { sql?(): string[] };

/** Refuses a push in which a hazard holds. Its prompts can make anything that is new of anything that is going. */
export async function refuseUnsafePush(
  query: Query,
  syntax: Syntax,
  tables: Map<TableModel, LiveTable | undefined>,
  all: LiveTable[],
  hazardsOf: (step: Step) => PushHazard[],
): Promise<void> {
  const declared = new Set(tables.values());
  // These come last and together, since a table that is converted by half is easily mended wrongly.
  const passable: Required<PushHazard>[] = [];
  for (const [model, found] of tables) {
    for (const table of found ? [found] : all.filter((other) => !declared.has(other))) {
      const isLikely = found || resembles(table, model);
      for (const step of stepsFor(model, table)) {
        const { before, column } = step;
        const isNamesake = before && isNamed(before, column);
        if (!isLikely && !isNamesake) continue;
        const renamed = !found || (before && !isNamesake);
        const hazards: PushHazard[] = [...replacedStamp(syntax, step), ...hazardsOf(step)];
        for (const hazard of hazards) {
          if ((await query(`${hazard.query} LIMIT 1`)).length === 0) continue;
          if (renamed) {
            const former = columnLabel(table, before?.name ?? column.name);
            throw unsafePush(
              hazard,
              `That is if it was ${former}, which the schema no longer has: push the rename or the removal by itself first.`,
            );
          }
          if (!hazard.sql) throw unsafePush(hazard, 'Nothing was pushed.');
          passable.push({ ...hazard, sql: hazard.sql });
        }
      }
    }
  }
  const script = new Set(passable.flatMap(({ sql }) => sql()));
  if (passable[0])
    throw unsafePush(
      passable[0],
      `Nothing was pushed. To go on with push, run this first:\n${[...script].join('\n')}\n`,
    );
}

function unsafePush({ message }: Hazard, mend: string): StampsError {
  return new StampsError('UNSAFE_PUSH', `${message.replace(/\.$/, '')}. ${mend}`);
}

/** A hazard for a table that has any rows. */
export function ifRows(syntax: Syntax, { table, model, column }: Step, problem: string): Hazard {
  return {
    query: `SELECT 1 FROM ${qualify(syntax, table.schema, table.table)}`,
    message: `${columnLabel(model, column.name)}: ${problem}`,
  };
}

/** The hazards of making a column `NOT NULL`, which are the same in every dialect. */
export function nullHazards(syntax: Syntax, step: Step): Hazard[] {
  const { model, column, before } = step;
  if (!column.source.notNull || before?.notNull) return [];
  const anyRow = ifRows(
    syntax,
    step,
    'push would have no value for the existing rows, and may delete them. Use generate and migrate',
  );
  if (!before) return column.source.default === undefined ? [anyRow] : [];
  return [
    {
      query: `${anyRow.query} WHERE ${syntax.quoteName(before.name)} IS NULL`,
      message: holdsNull(columnLabel(model, column.name)),
    },
  ];
}

/** One Enter at push's prompt would drop `createdAt`, and make `created_at` anew. */
function replacedStamp(syntax: Syntax, step: Step): Hazard[] {
  const { model, table, column, before } = step;
  const isGoing = (name: string): boolean =>
    table.columns.some((live) => live.name === name) && !model.columns.some((own) => own.name === name);
  const dropped = !before && usualNames(column).find(isGoing);
  if (!dropped) return [];
  const mend = `Keep it with auditColumns({ ${column.audit?.role}: '${dropped}' }), or rename it with generate and migrate`;
  return [ifRows(syntax, step, `push may drop ${dropped} with its values, and make this anew. ${mend}`)];
}

/** What is said of a change of type. */
export const CONVERTS = `push would convert the stored values unchecked, or delete the rows. Use generate and migrate, or ${ADOPT}`;

function stepsFor(model: TableModel, table: LiveTable): Step[] {
  const going = table.columns.filter((live) => !model.columns.some((column) => isNamed(live, column)));
  return model.columns
    .filter(({ ours }) => ours || isHistory(model))
    .flatMap((column) => {
      const live = table.columns.find((one) => isNamed(one, column));
      return (live ? [live] : [undefined, ...going]).map((before) => ({ model, table, column, before }));
    });
}

/** Whether a table that is going has most of the columns of a new one. In any other, only those of the same name count. */
export function resembles(table: LiveTable, { columns }: TableModel): boolean {
  const own = columns.filter(({ audit }) => !audit);
  return own.filter((column) => table.columns.some((live) => isNamed(live, column))).length * 2 > own.length;
}

function isNamed(live: StoredColumn, { name }: ColumnModel): boolean {
  return isStoredAs(live.name, name);
}
