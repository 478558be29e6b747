// We put a row right with a second update, which handwritten triggers see too, and before the first if ours is the newer.
// That breaks a full-text index: it is told to forget words that it has not been given yet.
import { lines } from '../../../model/code.js';
import type { TableModel } from '../../../model/table.js';
import { SESSION, sqlite } from '../helpers/engine.js';

const { quoteText } = sqlite;

/** The column `sql` in capitals, without spaces and quotes. */
const SQUASHED = [9, 10, 13, 32, 34, 91, 93, 96].reduce(
  (sql, code) => `replace(${sql}, char(${code}), '')`,
  'upper(sql)',
);

/** SQL over `sqlite_master` that is true for a trigger which we did not make. */
export const HANDWRITTEN = "type = 'trigger' AND name NOT GLOB 'stamps_*_????????'";

/** What to do about a trigger that our update fires. */
export const NARROW_IT = 'Make it again with UPDATE OF and the columns that it needs, and no stamp or actor';

/** The ways in which a handwritten trigger and our second update harm each other. */
export const HARMS: Record<'indexesStamp' | 'feedsIndex' | 'addsRows', { detail: string; mend: string }> = {
  indexesStamp: {
    detail: 'indexes a stamp or an actor before we have written it, which can damage its full-text index',
    mend: 'Take those columns out of the index and its triggers, or mark them UNINDEXED',
  },
  feedsIndex: {
    detail: 'also fires when we stamp a row, which can damage its full-text index',
    mend: NARROW_IT,
  },
  addsRows: {
    detail: 'also fires when we stamp a row, so it adds its rows twice',
    mend: NARROW_IT,
  },
};

/** A query for the handwritten triggers on a table: the `name`, whether our update `fires` it, and its `harm`, if any. */
export function neighbours({ table, columns }: TableModel): string {
  const has = (text: string): string => `instr(words, ${quoteText(squash(text))})`;
  const stamps = columns.filter(({ audit }) => audit);
  // Not LIKE, whose patterns D1 limits to 50 bytes.
  const listsStamp = stamps.map(
    ({ name }) =>
      `instr(substr(words, ${has('UPDATEOF')}), ${quoteText(squash(name))}) BETWEEN 1 AND ${has('BEGIN')} - ${has('UPDATEOF')}`,
  );
  const indexesStamp = stamps
    .filter(({ audit }) => audit?.role !== 'createdAt')
    .map(
      ({ name }) =>
        `(${has(`NEW.${name},`)} OR ${has(`NEW.${name})`)}) AND NOT instr(fed, ${quoteText(squash(`${name}UNINDEXED`))})`,
    );
  return lines(
    'SELECT name, fires, CASE',
    indexesStamp.length > 0 && `  WHEN ${indexesStamp.join('\n    OR ')} THEN 'indexesStamp'`,
    "  WHEN fires AND fed IS NOT NULL THEN 'feedsIndex'",
    "  WHEN fires AND words LIKE '%BEGIN%INSERT%' AND words NOT LIKE '%WHEN%OLD.%BEGIN%' THEN 'addsRows' END AS harm",
    `FROM (SELECT *, NOT ${has(`INSERTON${table}`)} AND NOT ${has(`DELETEON${table}`)}`,
    `    AND (${[has(`UPDATEON${table}`), `NOT ${has('UPDATEOF')}`, ...listsStamp].join('\n    OR ')}) AS fires,`,
    `  (SELECT group_concat(${SQUASHED})`,
    "    FROM sqlite_master WHERE sql LIKE 'CREATE VIRTUAL%' AND instr(words, upper(name))) AS fed",
    `  FROM (SELECT name, replace(${SQUASHED}, 'ONMAIN.', 'ON') AS words`,
    `    FROM sqlite_master WHERE ${HANDWRITTEN} AND tbl_name = ${quoteText(table)} COLLATE NOCASE))`,
  );
}

/** A statement that fails beside a trigger which would damage an index. */
export function guardIndexes(table: TableModel): string {
  const mend = `iif(harm = 'feedsIndex', ${quoteText(HARMS.feedsIndex.mend)}, ${quoteText(HARMS.indexesStamp.mend)})`;
  const message = lines(
    `${quoteText(`${table.table}: the trigger `)} || name`,
    `  || ' would damage its full-text index beside our stamps. ' || ${mend} || ', in a migration before this one'`,
  );
  return failWith(message, lines(`(${neighbours(table)})`, "WHERE harm <> 'addsRows'"));
}

/**
 * A statement that fails if `from` has a row. A bad JSON path is the one error that quotes any text.
 * It makes no table of its own, whose drop in a later migration would make the trigger look stale.
 */
export function failWith(message: string, from: string): string {
  return `INSERT INTO ${SESSION} (name) SELECT json_extract('{}', ${message})\nFROM ${from};`;
}

/** What {@link SQUASHED} makes of a text. */
function squash(text: string): string {
  return text.replace(/[\s"`[\]]/g, '').replace(/[a-z]/g, (letter) => letter.toUpperCase());
}
