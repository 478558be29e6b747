// SQLite can alter little, so drizzle-kit makes `__new_<table>`, copies the rows, drops the table and renames the copy.

import { COPY_PREFIX, nameBefore } from '../../../model/changes.js';
import type { Draft } from '../../../model/draft.js';
import type { StoredColumn } from '../../../model/hazard.js';
import type { ColumnModel, TableModel } from '../../../model/table.js';
import { SQLITE_LEXICON } from '../../../sql/lexicons.js';
import { indexOfPhrase, Reader, spells } from '../../../sql/reader.js';
import type { Statement } from '../../../sql/statements.js';
import { nameOf, type Token } from '../../../sql/tokens.js';

/** A column or a constraint in a `CREATE TABLE`. */
export interface Part {
  text: string;
  tokens: Token[];
}

/** A column of a rebuilt table. */
export interface RebuiltColumn extends Part {
  model: ColumnModel;
  /** What it was before, under the name that it has when the rebuild starts. */
  before: StoredColumn | undefined;
}

/** One table's rebuild. */
export interface Rebuild {
  table: TableModel;
  /** From the `CREATE TABLE` to the rename. */
  statements: Statement[];
  create: Statement;
  /** The `INSERT … SELECT`. */
  copy: Statement;
  columns: RebuiltColumn[];
  constraints: Part[];
  /** The statements that make its indexes again. */
  indexes: { name: string; statement: Statement }[];
}

/** The rebuilds in a draft. */
export function rebuildsIn(draft: Draft): Rebuild[] {
  return draft.changes.flatMap(({ statement: create, ...change }, index) => {
    if (change.type !== 'createTable') return [];
    const table = draft.tables.find((candidate) => COPY_PREFIX + candidate.table === change.table.table);
    const rename = draft.changes.find(
      (other) => other.type === 'renameTable' && other.table.table === change.table.table,
    );
    if (!table || !rename) return [];
    const end = draft.statements.indexOf(rename.statement) + 1;
    const statements = draft.statements.slice(draft.statements.indexOf(create), end);
    const copy = statements.find(({ tokens }) => spells(tokens, 0, 'INSERT') && tokens[2]?.kind === 'name');
    if (!copy) return [];

    const parts = firstList(create).map((item) => ({ text: item.rest(), tokens: item.left() }));
    const columns = parts.flatMap((part) => {
      const model = table.columns.find(({ name }) => name === namesIn(part)[0] && part.tokens[0]?.kind === 'name');
      return model ? { ...part, model, before: columnBefore(draft, index, table, model) } : [];
    });
    const constraints = parts.filter(({ tokens }) => tokens[0]?.kind !== 'name');
    const indexes = draft.statements.slice(end).flatMap((statement) => indexOn(table, statement));
    return { table, statements, create, copy, columns, constraints, indexes };
  });
}

/** The items in a statement's first brackets. */
export function firstList(statement: Statement): Reader[] {
  return new Reader(statement, SQLITE_LEXICON, indexOfPhrase(statement.tokens, '(') + 1).items();
}

/** The quoted names in a part. */
export function namesIn({ tokens }: Part): string[] {
  return tokens.flatMap((token) => (token.kind === 'name' && nameOf(token, SQLITE_LEXICON)) || []);
}

/** Whether a part holds any of the phrases. */
export function says({ tokens }: Pick<Part, 'tokens'>, ...phrases: string[]): boolean {
  return phrases.some((phrase) => indexOfPhrase(tokens, phrase) >= 0);
}

/** Drizzle 1.x renames a column before the rebuild. Drizzle 0.x notes the rename only in its snapshot. */
function columnBefore(
  { changes, snapshots }: Draft,
  index: number,
  table: TableModel,
  { name }: ColumnModel,
): StoredColumn | undefined {
  const [formerTable, formerName] = nameBefore(changes.slice(0, index), { table, column: name });
  const noted = formerName === name ? snapshots.renamedFrom(table.table, name) : undefined;
  const stored = snapshots.before(formerTable, noted ?? formerName);
  return stored && { ...stored, name: noted ?? name };
}

function indexOn(table: TableModel, statement: Statement): Rebuild['indexes'] {
  const sql = new Reader(statement, SQLITE_LEXICON);
  const name = sql.take('CREATE INDEX', 'CREATE UNIQUE INDEX') && sql.name();
  return name && sql.take('ON') && sql.name() === table.table ? [{ name, statement }] : [];
}
