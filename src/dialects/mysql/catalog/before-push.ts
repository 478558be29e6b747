import { isPlainCopy } from '../../../features/history/recording.js';
import type { Push } from '../../../model/dialect.js';
import type { Query } from '../../../model/drift.js';
import type { Hazard } from '../../../model/hazard.js';
import type { TableModel } from '../../../model/table.js';
import { CONVERTS_VERSIONS } from '../../common/history/losses.js';
import { refuseHistoryLosses } from '../../common/history/push.js';
import { CONVERTS, ifRows, nullHazards, refuseUnsafePush, type Step } from '../../common/push-guard.js';
import { mysql } from '../helpers/engine.js';
import { parseType } from '../migrate/conversions.js';
import { liveHistories } from './history.js';
import { readCatalog } from './read.js';

/** No trigger is in a push's way here, so this only refuses one that could lose values. */
export async function clearForPush(
  query: Query,
  tables: TableModel[],
  { line, discarded, sees }: Push,
): Promise<string[][]> {
  const catalog = await readCatalog(query, tables);
  const found = new Map(tables.map((model) => [model, catalog.findTable(model)]));
  await refuseHistoryLosses(liveHistories(query, catalog), tables, catalog.tables.filter(sees), discarded);
  const [{ version } = {}] = await query('SELECT VERSION() AS version');
  const isMariadb = /mariadb/i.test(String(version));
  await refuseUnsafePush(query, mysql, found, catalog.tables.filter(sees), (step) => [
    ...(isPlainCopy(step.column, step.model) ? copyHazards(step, line, isMariadb) : definitionHazards(step, line)),
    ...nullHazards(mysql, step),
  ]);
  return [];
}

function definitionHazards(step: Step, line: Push['line']): Hazard[] {
  const {
    before,
    column: { source },
  } = step;
  if (!before) return [];
  const [from, to] = [parseType(before.type), parseType(source.getSQLType())];
  // MariaDB prints a width for integers.
  const fits = line === '0.x' ? to.size === from.size : to.name.endsWith('int') || to.size >= from.size;
  if (from.name === to.name && to.name.endsWith('int') && !fits)
    return [
      ifRows(
        mysql,
        step,
        `push would take ${before.type} for another type, and delete the rows. Use generate and migrate`,
      ),
    ];
  if (from.name !== to.name || !fits) return [ifRows(mysql, step, CONVERTS)];
  const emptied =
    line === '0.x' && source.notNull && source.default === undefined && (!before.notNull || before.default);
  return emptied
    ? [ifRows(mysql, step, 'push would delete the rows, as the column has no default. Use generate and migrate')]
    : [];
}

/** Drizzle 0.x takes `real`, `fsp: 0` and the widths that MariaDB prints for changes, and empties the table. */
function copyHazards(step: Step, line: Push['line'], isMariadb: boolean): Hazard[] {
  const spellings = {
    'tinyint(1)': 'boolean',
    'decimal(10,0)': 'decimal',
    'year(4)': 'year',
    ...(line === '1.x' && { real: 'double' }),
    ...(isMariadb && { longtext: 'json' }),
  };
  const spell = (type: string): string => {
    const declared = Reflect.get(spellings, type) ?? type.replace(/, /g, ',');
    return line === '0.x' ? declared : declared.replace(/int\(\d+\)/, 'int').replace(/(time\w*)\(0\)/, '$1');
  };
  const isRetyped = step.before && spell(step.before.type) !== spell(step.column.source.getSQLType());
  return isRetyped ? [ifRows(mysql, step, CONVERTS_VERSIONS)] : [];
}
