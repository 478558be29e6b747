import { type TableRef, tableLabel } from './place.js';

/** Runs one statement, inside a transaction that the caller owns. */
export type Query = (statement: string) => Promise<Record<string, unknown>[]>;

/** One way in which a database differs from the schema. */
export interface Drift {
  kind:
    | 'missing'
    | 'altered'
    | 'disabled'
    | 'orphaned'
    | 'doubled'
    | 'repeated'
    | 'unfit'
    | 'wrong-default'
    | 'live-orphans'
    | 'incomplete';
  table: TableRef | undefined;
  name: string;
  detail: string;
  /** What to do about it, where that is not to run `fix` once no migration is pending. */
  mend?: string | undefined;
  /** The statements that mend it. There are none if a table or a column must be created first. */
  fix: string[];
}

/** `posts, stamps_on_update: it does not fire`. */
export function describeDrift({ table, name, detail }: Drift): string {
  return `${table ? `${tableLabel(table)}, ` : ''}${name}: ${detail}`;
}

/** The drift for a handwritten trigger that sets a stamp. Dropping it is offered only if it does nothing else. */
export function doubled(table: TableRef, name: string, column: string, drop: string | false): Drift {
  const mend = drop
    ? 'It does nothing else, so drop it in a custom migration:'
    : 'It may do other work too. Take the assignment out of it in a custom migration, or waive this finding.';
  return {
    kind: 'doubled',
    table,
    name,
    detail: `this handwritten trigger also sets "${column}"`,
    mend,
    fix: drop ? [drop] : [],
  };
}

/** The drift for a column that `skipUnchanged` gets wrong, as only the database has it. */
export function unseenColumn(table: TableRef, name: string, harm: string): Drift {
  return {
    kind: 'unfit',
    table,
    name,
    detail: `skipUnchanged ${harm} until the schema declares it`,
    mend: 'Declare it in the schema, and take the ADD out of the migration that generate then writes.',
    fix: [],
  };
}
