import { recordingsIn } from '../../../features/history/recording.js';
import { Links } from '../../../features/soft-delete/links.js';
import type { DbObject } from '../../../model/objects.js';
import type { TableModel } from '../../../model/table.js';
import { ROW_EVENTS, refuseDescriptions } from '../../common/triggers.js';
import { auditSteps } from './audit.js';
import { customSteps } from './custom.js';
import { historyStart, historySteps } from './history.js';
import { foreignKeysOf, type Moment, type Steps, triggerAt } from './object.js';
import { parentSteps } from './parent.js';
import { softDeleteSteps } from './soft-delete.js';

/** Every kind of trigger, in the order in which their steps run. */
const KINDS: ((table: TableModel, links: Links) => Steps)[] = [
  historySteps,
  customSteps,
  softDeleteSteps,
  auditSteps,
  parentSteps,
];

const MOMENTS: Moment[] = (['before', 'after'] as const).flatMap((timing) =>
  ROW_EVENTS.map((event) => ({ timing, event })),
);

/** Everything that these tables need, in a stable order. */
export function wantedObjects(tables: TableModel[]): DbObject[] {
  const links = new Links(tables, foreignKeysOf);
  const triggers = tables.flatMap((table) => {
    refuseDescriptions(table, "MySQL keeps a comment inside the column's definition, which drizzle-kit rewrites");
    const steps = KINDS.map((kind) => kind(table, links));
    return MOMENTS.flatMap((moment) => triggerAt(table, moment, steps));
  });
  return [...triggers, ...recordingsIn(tables).map(historyStart)];
}
