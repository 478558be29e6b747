import type { SchemaChange } from '../model/dialect.js';
import type { TableRef } from '../model/table.js';
import { clip } from './names.js';

const NAME = String.raw`"(?:[^"]|"")+"|[\p{L}_][\p{L}\p{N}_$]*`;
const TABLE = String.raw`(?:(?<schema>${NAME})\.)?(?<table>${NAME})`;
const STATEMENT = new RegExp(
  String.raw`(?<=^[ \t]*|--> statement-breakpoint)(?<verb>CREATE|ALTER|DROP)\s+(?<noun>TABLE|SCHEMA)\s+(?:IF\s+(?:NOT\s+)?EXISTS\s+)?(?:ONLY\s+)?${TABLE}(?<rest>(?:"[^"]*"|[^;"])*;?)`,
  'gimu',
);
const clause = (pattern: string): RegExp =>
  new RegExp(String.raw`^\s+${pattern.replaceAll(' ', String.raw`\s+`)}`, 'iu');
const RENAME = clause(`RENAME TO (${NAME})`);
const MOVE = clause(`SET SCHEMA (${NAME})`);
const RENAME_COLUMN = clause(`RENAME COLUMN (${NAME}) TO (${NAME})`);
const ADD_COLUMN = clause(`ADD COLUMN (${NAME})`);
const DROP_COLUMN = clause(`DROP COLUMN (?:IF EXISTS )?(${NAME})`);
const RETYPE_COLUMN = clause(`ALTER COLUMN (${NAME}) (?:SET DATA )?TYPE`);

/** Finds the statements that add, rename, move, drop or retype something. It is a scan, not a parser: see architecture.md. */
export function changesIn(sql: string): SchemaChange[] {
  return [...sql.matchAll(STATEMENT)].flatMap((match): SchemaChange[] => {
    const { verb = '', noun = '', schema, table: name = '', rest = '' } = match.groups ?? {};
    const table: TableRef = { schema: schemaName(schema), table: unquote(name) };
    switch (`${verb} ${noun}`.toUpperCase()) {
      case 'CREATE TABLE':
        return [{ type: 'createTable', table }];
      case 'DROP TABLE':
        return [{ type: 'dropTable', table }];
      case 'ALTER TABLE':
        return tableChange(table, rest, match[0]);
      case 'ALTER SCHEMA': {
        const [to] = names(RENAME, rest);
        return to ? [{ type: 'renameSchema', from: table.table, to }] : [];
      }
      default:
        return [];
    }
  });
}

function tableChange(table: TableRef, rest: string, statement: string): SchemaChange[] {
  const [renamed] = names(RENAME, rest);
  if (renamed) return [{ type: 'renameTable', table, to: { ...table, table: renamed } }];
  const moved = MOVE.exec(rest);
  if (moved) return [{ type: 'renameTable', table, to: { ...table, schema: schemaName(moved[1]) } }];
  const [column, to] = names(RENAME_COLUMN, rest);
  if (column && to) return [{ type: 'renameColumn', table, column, to }];
  const [added] = names(ADD_COLUMN, rest);
  if (added) return [{ type: 'addColumn', table, column: added, statement }];
  const [dropped] = names(DROP_COLUMN, rest);
  if (dropped) return [{ type: 'dropColumn', table, column: dropped, statement }];
  const [retyped] = names(RETYPE_COLUMN, rest);
  const type = rest
    .replace(RETYPE_COLUMN, '')
    .replace(/\sUSING\s.*|;$/is, '')
    .trim();
  return retyped ? [{ type: 'retypeColumn', table, column: retyped, statement, to: type }] : [];
}

function names(pattern: RegExp, text: string): string[] {
  return pattern.exec(text)?.slice(1).map(unquote) ?? [];
}

function schemaName(quoted: string | undefined): string | undefined {
  const name = quoted && unquote(quoted);
  return name === 'public' ? undefined : name;
}

function unquote(name: string): string {
  return clip(name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name.toLowerCase());
}
