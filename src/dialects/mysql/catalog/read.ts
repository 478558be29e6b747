import type { Query } from '../../../model/drift.js';
import type { TableRef } from '../../../model/place.js';
import { qualify } from '../../../model/syntax.js';
import { type InstalledTrigger, type TextCatalog, textCatalog } from '../../common/drift.js';
import { mysql } from '../helpers/engine.js';
import { LABEL } from '../triggers/object.js';

/** Reads the current database and those that the tables name. A user sees triggers only with the TRIGGER privilege. */
export async function readCatalog(query: Query, tables: TableRef[]): Promise<TextCatalog> {
  const columns: Parameters<typeof textCatalog>[1] = [];
  const triggers: InstalledTrigger[] = [];
  const accounts = await readAccounts(query);
  const [{ folds } = {}] = await query('SELECT @@lower_case_table_names AS folds');

  for (const schema of new Set([undefined, ...tables.map((table) => table.schema)])) {
    const database = schema === undefined ? 'DATABASE()' : mysql.quoteText(schema);
    // A server that folds names no longer knows how the schema spells them.
    const spell = (name: unknown): string =>
      (Number(folds) > 0 &&
        tables.find((one) => one.schema === schema && one.table.toLowerCase() === String(name).toLowerCase())?.table) ||
      String(name);

    for (const row of await query(
      `SELECT table_name AS t, column_name AS c, column_type AS type, is_nullable AS nullable, column_default AS value, extra AS more,
         collation_name AS collated
       FROM information_schema.columns WHERE table_schema = ${database}`,
    )) {
      const onUpdate = /on update.*/i.exec(String(row.more)) ?? [];
      const value = [row.value === 'NULL' ? null : row.value, ...onUpdate].filter((part) => part !== null).join(' ');
      columns.push({
        schema,
        table: spell(row.t),
        column: {
          name: String(row.c),
          type: String(row.type),
          notNull: row.nullable === 'NO',
          default: value || undefined,
          collation: row.collated ? String(row.collated) : null,
        },
      });
    }

    for (const row of await query(
      `SELECT trigger_name AS name, event_object_table AS t, action_timing AS timing, event_manipulation AS event, action_statement AS body, definer AS owner
       FROM information_schema.triggers WHERE trigger_schema = ${database} ORDER BY 1`,
    )) {
      const [name, table, ours] = [String(row.name), spell(row.t), String(row.body).startsWith(LABEL)];
      const body = ours ? await exactBody(query, qualify(mysql, schema, name)) : row.body;
      const sql = `CREATE TRIGGER ${qualify(mysql, schema, name)}\n${row.timing} ${row.event} ON ${qualify(mysql, schema, table)} FOR EACH ROW\n${body};`;
      const gone = accounts && row.owner && !accounts.has(String(row.owner).toLowerCase());
      const broken = gone ? `it runs as ${row.owner}, who no longer exists, so writes fail with error 1449` : undefined;
      triggers.push({ schema, table, name, ours, sql, broken });
    }
  }
  return textCatalog(triggers, columns);
}

/** The server's accounts, if this one may see them. */
async function readAccounts(query: Query): Promise<Set<string> | undefined> {
  const rows = await query("SELECT CONCAT(user, '@', host) AS account FROM mysql.user").catch(() => undefined);
  return rows && new Set(rows.map(({ account }) => String(account).toLowerCase()));
}

/** `information_schema` shows a body with its string literals already unescaped. */
async function exactBody(query: Query, trigger: string): Promise<string> {
  const [row] = await query(`SHOW CREATE TRIGGER ${trigger}`);
  const original = String(row?.['SQL Original Statement']);
  return original.slice(original.indexOf(LABEL)).replace(/;?\s*$/, '');
}
