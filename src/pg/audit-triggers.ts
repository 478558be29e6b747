import type { AuditModel } from '../model/table.js';
import { STAMPS_OFF, storedClockSql } from './clock.js';
import { quoteName } from './quote.js';
import { block, ifThen, type TriggerSpec } from './trigger-object.js';

/** The triggers that keep a table's audit columns right. */
export function auditTriggers(audit: AuditModel): TriggerSpec[] {
  return audit.settings.triggers ? [...insertTrigger(audit), updateTrigger(audit)] : [];
}

/** Two defaults read the wall clock at two moments. Stamps that were given lie outside the statement, and stay. */
function insertTrigger({ createdAt, updatedAt, settings }: AuditModel): TriggerSpec[] {
  if (settings.clock !== 'wall' || !createdAt || !updatedAt) return [];
  const created = `NEW.${quoteName(createdAt.name)}`;
  const updated = `NEW.${quoteName(updatedAt.name)}`;
  const during = `BETWEEN ${storedClockSql('statement', settings.instant)} AND ${storedClockSql('wall', settings.instant)}`;
  const code = block(
    ifThen(`${created} ${during}\n  AND ${updated} ${during}`, `${updated} := ${created};`),
    'RETURN NEW;',
  );
  return [{ purpose: 'on_insert', timing: 'BEFORE', events: ['INSERT'], forEach: 'ROW', code }];
}

function updateTrigger({ createdAt, updatedAt, settings }: AuditModel): TriggerSpec {
  const created = createdAt && quoteName(createdAt.name);
  const updated = updatedAt && quoteName(updatedAt.name);
  const now = storedClockSql(settings.clock, settings.instant);
  const wall = storedClockSql('wall', settings.instant);
  const stamp = now === wall ? wall : `CASE WHEN OLD.${updated} > ${now} THEN ${wall} ELSE ${now} END`;

  // Drizzle's hook has usually set the right value already, and skipping the call then saves most of the cost.
  const needsMending = [
    updated && `NEW.${updated} IS DISTINCT FROM ${now} OR OLD.${updated} > NEW.${updated}`,
    created && `NEW.${created} IS DISTINCT FROM OLD.${created}`,
  ];
  return {
    purpose: 'on_update',
    timing: 'BEFORE',
    events: ['UPDATE'],
    forEach: 'ROW',
    when: updated && now === wall ? undefined : needsMending.filter(Boolean).join('\n  OR '),
    code: block(
      ifThen(STAMPS_OFF, 'RETURN NEW;'),
      created && `NEW.${created} := OLD.${created};`,
      updated && `NEW.${updated} := ${stamp};`,
      'RETURN NEW;',
    ),
  };
}
