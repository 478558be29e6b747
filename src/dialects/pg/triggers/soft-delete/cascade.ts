import { stampValues } from '../../../../features/audit/stamp-values.js';
import type { Link } from '../../../../features/soft-delete/links.js';
import type { Direction, Rules } from '../../../../features/soft-delete/rules.js';
import type { SoftTable } from '../../../../features/soft-delete/table.js';
import { ifThen, indent, type Line, lines } from '../../../../model/code.js';
import { fingerprint } from '../../../../model/fingerprint.js';
import { tableLabel } from '../../../../model/place.js';
import { columnList, quoteColumns } from '../../../../model/syntax.js';
import type { ColumnModel } from '../../../../model/table.js';
import { pg } from '../../helpers/engine.js';
import { FIXED_SNAPSHOT } from '../../helpers/isolation.js';
import { anyChanged, block, raise } from '../plpgsql.js';
import { inOwnSchema } from '../reach.js';
import { lockParents, stampsParent } from './locks.js';

/** True for an update that is not a cascade's own. Other triggers' updates are one level deeper. */
export const NOT_CASCADING = "current_setting('stamps.cascading', true) IS DISTINCT FROM pg_trigger_depth()::text";

/**
 * Takes everything below one row along, a set at a time, so that depth costs no stack and a child no call.
 * Each table that has children has a record `stamps_next_…`: arrays of the keys of its rows that are still to follow.
 */
export function cascadeCode(root: SoftTable, direction: Direction, rules: Rules): string {
  const { links } = rules;
  const parents = links.reach(root).filter((table) => links.children(table).length > 0);
  const next = (table: SoftTable): string => `stamps_next_${parents.indexOf(table)}`;
  const keysOf = (table: SoftTable): ColumnModel[] => rules.referencesOf(table);
  const keys = (table: SoftTable): string[] => quoteColumns(pg, ...keysOf(table));
  const gather = (table: SoftTable, value: (key: string) => string): string =>
    `SELECT ${keys(table)
      .map((key) => `${value(key)} AS ${key}`)
      .join(', ')} INTO ${next(table)}`;
  const empty = (table: SoftTable): string =>
    `${gather(table, (key) => `array_agg(stamps_row.${key})`)} FROM ${rules.name(table)} AS stamps_row WHERE false;`;
  const isDone = (table: SoftTable): string => `${next(table)}.${keys(table)[0]} IS NULL`;
  // A plan is kept with the types of a record's fields, so each table has its own.
  const current = (table: SoftTable): string => `stamps_current_${parents.indexOf(table)}`;
  const among = ({ parent, references }: Link, columns: ColumnModel[], row: string): string =>
    `(${columnList(pg, columns, row)}) IN (SELECT * FROM unnest(${columnList(pg, references, current(parent))}))`;

  const follow = (link: Link): Line[] => {
    const { child } = link;
    const reached = among(link, link.columns, 'stamps_child');
    const update = lines(
      `UPDATE ${rules.name(child)} AS stamps_child SET`,
      [rules.assignments(child, direction), ...stampsOf(child)].join(',\n'),
      `WHERE ${reached}`,
      `AND ${rules.follows(link, direction, 'stamps_child')}`,
    );
    return [
      ...(direction === 'delete' ? [awaitWriters(link)] : settleOtherParents(link, reached)),
      parents.includes(child)
        ? lines(
            'WITH stamps_changed AS (',
            indent(lines(update, `RETURNING ${columnList(pg, keysOf(child), 'stamps_child')}`)),
            `) ${gather(child, (key) => `${next(child)}.${key} || array_agg(stamps_changed.${key})`)} FROM stamps_changed;`,
          )
        : `${update};`,
    ];
  };

  /** Whoever is adding a child holds its parent's key. Our update did not wait for that, but this lock does. */
  const awaitWriters = (link: Link): Line =>
    link ===
      links
        .children(link.parent)
        .find((one) => !stampsParent(one) && columnList(pg, one.references) === columnList(pg, link.references)) &&
    `PERFORM FROM ${rules.name(link.parent)} AS stamps_parent WHERE ${among(link, link.references, 'stamps_parent')} FOR UPDATE;`;

  /** Of two undeletes that share a child, the second must see the first. Neither may miss a delete of the other parent. */
  const settleOtherParents = (link: Link, reached: string): string[] => {
    const others = links.parents(link.child).filter((other) => other !== link);
    const taken = `FROM ${rules.name(link.child)} AS stamps_child WHERE ${reached} AND ${rules.isTaken(link.child, 'stamps_child')}`;
    const lockOthers = others.map((other) =>
      lockParents(other, rules, `IN (SELECT ${columnList(pg, other.columns, 'stamps_child')} ${taken})`),
    );
    return others.length > 0 ? [`PERFORM ${taken} FOR NO KEY UPDATE;`, ...lockOthers] : [];
  };

  return block(
    [
      "stamps_outer text := current_setting('stamps.cascading', true)",
      `stamps_off boolean := ${pg.stampsOff}`,
      ...parents.flatMap((table) => [`${next(table)} record`, `${current(table)} record`]),
    ],
    `-- Key types ${fingerprint(parents.flatMap(keysOf).map(({ source }) => source.getSQLType()))}`,
    refuseFixedSnapshot(root),
    refuseLateKeys(root, rules),
    inOwnSchema(root, parents.flatMap(keysOf)),
    "PERFORM set_config('stamps.cascading', pg_trigger_depth()::text, true);",
    `${gather(root, (key) => `ARRAY[NEW.${key}]`)};`,
    ...parents.slice(1).map(empty),
    'LOOP',
    ...parents.map((table) =>
      indent(
        ifThen(
          `NOT ${isDone(table)}`,
          `${current(table)} := ${next(table)};`,
          ...keys(table).map((key) => `${next(table)}.${key} := NULL;`),
          ...links.children(table).flatMap(follow),
        ),
      ),
    ),
    `  EXIT WHEN ${parents.map(isDone).join(' AND ')};`,
    'END LOOP;',
    "PERFORM set_config('stamps.cascading', stamps_outer, true);",
    'RETURN NULL;',
  );
}

/** A row that comes with the right stamps spares the call of its trigger. With an actor, that is made anyway. */
function stampsOf({ audit }: SoftTable): string[] {
  const stamps = audit.settings.triggers && !audit.settings.actor ? stampValues(pg, audit, 'stamps_child') : [];
  return stamps.map(
    ({ column, value }) => `  ${column} = CASE WHEN stamps_off THEN stamps_child.${column} ELSE ${value} END`,
  );
}

/** A new key reaches the children before this trigger runs, but a grandchild whose key holds it only afterwards. */
function refuseLateKeys(root: SoftTable, rules: Rules): Line {
  const passedOn = rules.links
    .children(root)
    .filter(
      ({ followsKey, child, columns }) => followsKey && rules.referencesOf(child).some((key) => columns.includes(key)),
    );
  const keys = quoteColumns(pg, ...new Set(passedOn.flatMap(({ references }) => references)));
  const message = `${tableLabel(root)}: a cascade cannot follow a key that is changing. Change it in a statement of its own`;
  return keys.length > 0 && ifThen(anyChanged(keys), raise(message, 'feature_not_supported'));
}

/** Such a transaction cannot see a child that was committed after it began. Serializable ones notice only each other. */
function refuseFixedSnapshot(table: SoftTable): string {
  const message = `${tableLabel(table)}: at this isolation level a cascade could miss new rows. Use READ COMMITTED`;
  return ifThen(
    `${FIXED_SNAPSHOT}\n  AND (current_setting('transaction_isolation'), current_setting('default_transaction_isolation')) <> ('serializable', 'serializable')`,
    raise(message, 'feature_not_supported'),
  );
}
