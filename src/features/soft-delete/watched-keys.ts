// Reads back, from the code of a trigger that guards a purge, which keys it looks along.
import { unquote } from '../../sql/tokens.js';

/** A key as the code names it. A name is its parts: `['blog', 'posts']`. `parent` is absent for the trigger's own table. */
export interface WatchedKey {
  parent: string[] | undefined;
  child: string[];
  columns: string[];
}

const QUOTED = '(?:"(?:[^"]|"")+"|`(?:[^`]|``)+`)';
const TABLE = `(?:${QUOTED}\\.)?${QUOTED}`;
const COLUMN = `\\k<row>\\.${QUOTED}`;

/** The end of a join, as in `"likes" AS stamps_child WHERE (OLD."id") = (stamps_child."post")`. */
const JOIN = `(?:(?<parent>${TABLE}) AS stamps_\\d+, )?(?<child>${TABLE}) AS (?<row>stamps_\\w+)\\s+WHERE .*?= \\((?<columns>${COLUMN}(?:, ${COLUMN})*)\\)`;

/** The keys that a trigger's code follows. */
export function watchedKeys(code: string): WatchedKey[] {
  return Array.from(code.matchAll(new RegExp(JOIN, 'gs')), ({ groups: { parent, child = '', columns = '' } = {} }) => ({
    parent: parent === undefined ? undefined : namesIn(parent),
    child: namesIn(child),
    columns: namesIn(columns),
  }));
}

function namesIn(text: string): string[] {
  return Array.from(text.matchAll(new RegExp(QUOTED, 'g')), ([quoted]) => unquote(quoted));
}
