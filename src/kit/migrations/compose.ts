import type { SchemaChange } from '../../model/changes.js';
import type { Draft, Edits } from '../../model/draft.js';
import { type Piece, type Statement, splitSql, statementsOf } from '../../sql/statements.js';
import { BREAKPOINT } from '../../sql/tokens.js';
import type { Schema } from '../schema.js';
import { type Block, writeBlock } from './blocks.js';
import type { Ledger } from './ledger.js';
import { plan } from './plan.js';

/** A migration's new text, and what went into it. */
export interface Composed {
  sql: string;
  blocks: Block[];
  /** What drizzle-kit's own statements do. */
  changes: SchemaChange[];
  /** Whether drizzle-kit's own statements were changed or added to. */
  mended: boolean;
  warnings: string[];
}

/** Mends the SQL that drizzle-kit wrote, which may be none, and puts our blocks around it. */
export function compose(
  original: string,
  { dialect, wanted }: Schema,
  ledger: Ledger,
  toDraft: (statements: Statement[]) => Draft,
  breakpoints: boolean,
): Composed {
  // Split as the migrator does it, so that a quote which drizzle-kit failed to escape spoils only its own chunk.
  const read = (chunks: string[]): Piece[][] => chunks.map((chunk) => splitSql(chunk, dialect.lexicon));
  const draftOf = (chunks: Piece[][]): Draft => toDraft(statementsOf(chunks.flat()));

  let chunks = read(original.split(BREAKPOINT));
  let draft = draftOf(chunks);
  const { changes } = draft;
  const blocks = plan(ledger, wanted, changes, dialect);
  const all: Edits[] = [];
  for (const mend of dialect.mends) {
    const edits = mend(draft);
    all.push(edits);
    if (!edits.replace?.size) continue;
    chunks = read(chunks.flatMap((chunk) => rewrite(chunk, edits).split(BREAKPOINT)));
    draft = draftOf(chunks);
  }

  const ours = (action: Block['action']): string[] =>
    blocks.filter((block) => block.action === action).flatMap((block) => writeBlock(block, dialect.lexicon));
  const added = (part: Exclude<keyof Edits, 'replace'>): string[] => all.flatMap((edits) => edits[part] ?? []);
  const theirs = chunks.map((chunk) => rewrite(chunk, {}).trim()).filter(Boolean);
  const prelude = dialect.beforeCreating?.(blocks.flatMap(({ action, id }) => (action === 'create' ? id : []))) ?? [];
  // As in drizzle-kit's own files, nothing follows a chunk's last statement: Cloudflare refuses that, and MySQL stores it.
  const sql = [added('first'), ours('drop'), added('before'), theirs, added('after'), prelude, ours('create')]
    .flat()
    .join(breakpoints ? `${BREAKPOINT}\n` : '\n');
  const mended = all.some(
    ({ first, before, replace, after }) => replace?.size || first?.length || before?.length || after?.length,
  );
  return { sql: sql.trimStart(), blocks, changes, mended, warnings: added('warnings') };
}

function rewrite(chunk: Piece[], { replace }: Edits): string {
  return chunk
    .map((piece) => (piece.kind === 'statement' ? replace?.get(piece)?.join(BREAKPOINT) : undefined) ?? piece.text)
    .join('');
}
