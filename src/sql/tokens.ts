import type { Lexicon } from './lexicons.js';

/** Where Drizzle's migrators split a file into the chunks that they send. */
export const BREAKPOINT = '--> statement-breakpoint';

/** A stretch of SQL. `code` is a dollar-quoted string. `unclosed` is a quote or comment that runs to the end. */
export interface Token {
  kind: 'space' | 'comment' | 'breakpoint' | 'string' | 'code' | 'name' | 'word' | 'symbol' | 'unclosed';
  text: string;
  /** Its offset in the SQL. */
  at: number;
}

/** A token's kind and where it ends, which is -1 if nothing closes it. */
type Found = [kind: Token['kind'], end: number];

const SPACE = /[ \t\n\r\f\v\uFEFF]+/y;
const WORD = /[\w\u0080-\uFFFF][\w$\u0080-\uFFFF]*/y;
const CONTINUATION = /[ \t]*[\r\n]\s*(?=')/y;
const COPY_FROM_STDIN = /\bFROM stdin\b[^;\n]{0,200};/iy;
// In tokens: three for each of the 1,600 columns that a table can have.
const LONGEST_COPY = 5000;
const DOLLAR_QUOTE = /\$(?:[A-Za-z_\u0080-\uFFFF][\w\u0080-\uFFFF]*)?\$/y;

/** Cuts SQL into tokens that join back to it, in linear time. */
export function tokenize(sql: string, lexicon: Lexicon): Token[] {
  const tokens = scan(sql, lexicon);
  if (tokens.at(-1)?.kind !== 'unclosed' || !lexicon.backslashSetting) return tokens;
  // SQL for a server with the other setting can look unclosed.
  const otherwise = scan(sql, { ...lexicon, backslashes: !lexicon.backslashes });
  return otherwise.at(-1)?.kind === 'unclosed' ? tokens : otherwise;
}

/** Whether a token means anything to the database. */
export function isSignificant({ kind }: Token): boolean {
  return kind !== 'space' && kind !== 'comment' && kind !== 'breakpoint';
}

/** The name that a token spells. In a name's place, SQLite and MySQL can take a string too. */
export function nameOf({ kind, text }: Token, lexicon: Lexicon): string | undefined {
  if (kind === 'word') return lexicon.caseSensitive ? text.replace(/[A-Z]+/g, (upper) => upper.toLowerCase()) : text;
  return kind === 'name' || kind === 'string' ? unquote(text) : undefined;
}

/** What stands between a pair of quotes. */
export function unquote(text: string): string {
  const quote = text.slice(-1);
  return text.slice(1, -1).replaceAll(quote + quote, quote);
}

/** The text between a `code` token's dollar quotes. */
export function codeOf({ text }: Token): string {
  const quoteLength = text.indexOf('$', 1) + 1;
  return text.slice(quoteLength, -quoteLength);
}

/** {@link tokenize}, with each `code` token replaced by the tokens inside it. */
export function tokenizeDeeply(sql: string, lexicon: Lexicon): Token[] {
  return tokenize(sql, lexicon).flatMap((token) =>
    token.kind === 'code' ? tokenizeDeeply(codeOf(token), lexicon) : token,
  );
}

/** SQL without its comments, spacing and the case of its words: what formatters and some migrators change. */
export function essence(sql: string, lexicon: Lexicon): string[] {
  return tokenizeDeeply(sql, lexicon)
    .filter(isSignificant)
    .map(({ kind, text }) => (kind === 'word' ? text.toLowerCase() : text.replaceAll('\r', '')));
}

/** SQL as its names, words and symbols in lower case, between single spaces. Strings are left empty. */
export function outline(sql: string, lexicon: Lexicon): string {
  return tokenize(sql, lexicon)
    .filter(isSignificant)
    .map((token) => (token.kind === 'string' || token.kind === 'code' ? "''" : (nameOf(token, lexicon) ?? token.text)))
    .join(' ')
    .toLowerCase();
}

function scan(sql: string, lexicon: Lexicon): Token[] {
  const tokens: Token[] = [];
  let rowsAt = -1;
  for (let at = 0; at < sql.length; ) {
    // The rows after pg_dump's COPY are no SQL.
    const [kind, end]: Found = at === rowsAt ? ['comment', endOf('\n\\.', sql, at)] : tokenAt(sql, at, lexicon);
    if (kind === 'word' && lexicon.dollarQuotes && matches(COPY_FROM_STDIN, sql, at) && isCopy(tokens))
      rowsAt = COPY_FROM_STDIN.lastIndex;
    const token: Token =
      end < 0 ? { kind: 'unclosed', text: sql.slice(at), at } : { kind, text: sql.slice(at, end), at };
    tokens.push(token);
    at += token.text.length;
  }
  return tokens;
}

/** Whether the statement that the tokens end in is a `COPY`, as opposed to a query of a table called `stdin`. */
function isCopy(tokens: Token[]): boolean {
  return /^copy$/i.test(
    tokens.slice(-LONGEST_COPY).findLast(({ text }) => /^(copy|select|delete)$/i.test(text))?.text ?? '',
  );
}

function tokenAt(sql: string, at: number, lexicon: Lexicon): Found {
  const first = sql.charAt(at);
  if (matches(SPACE, sql, at)) return ['space', SPACE.lastIndex];
  if (lexicon.dollarQuotes && (first === 'E' || first === 'e') && sql[at + 1] === "'") {
    return ['string', endOfEscapeString(sql, at + 1)];
  }
  if (matches(WORD, sql, at)) return ['word', WORD.lastIndex];

  const quoted = lexicon.quotes[first];
  if (quoted) return [quoted, endOfQuote(sql, at, quoted === 'string' && lexicon.backslashes)];
  if (sql.startsWith(BREAKPOINT, at)) return ['breakpoint', at + BREAKPOINT.length];
  if (matches(lexicon.lineComment, sql, at)) return ['comment', lexicon.lineComment.lastIndex];
  if (sql.startsWith('/*', at)) return ['comment', endOfComment(sql, at, lexicon.nestedComments)];
  if (lexicon.dollarQuotes && matches(DOLLAR_QUOTE, sql, at)) {
    const quote = sql.slice(at, DOLLAR_QUOTE.lastIndex);
    return ['code', endOf(quote, sql, at + quote.length)];
  }
  return ['symbol', at + 1];
}

function matches(sticky: RegExp, sql: string, at: number): boolean {
  sticky.lastIndex = at;
  return sticky.test(sql);
}

function endOf(closer: string, sql: string, from: number): number {
  const found = sql.indexOf(closer, from);
  return found < 0 ? found : found + closer.length;
}

function endOfQuote(sql: string, start: number, backslashes = false): number {
  const quote = sql[start];
  if (quote === '[') return endOf(']', sql, start);
  for (let at = start + 1; at < sql.length; at++) {
    if (backslashes && sql[at] === '\\') at++;
    // A doubled quote stands for itself.
    else if (sql[at] === quote && sql[++at] !== quote) return at;
  }
  return -1;
}

/** A string on the next line continues it, with its escapes. */
function endOfEscapeString(sql: string, start: number): number {
  let end = endOfQuote(sql, start, true);
  while (end > 0 && matches(CONTINUATION, sql, end)) end = endOfQuote(sql, CONTINUATION.lastIndex, true);
  return end;
}

function endOfComment(sql: string, start: number, nested = false): number {
  if (!nested) return endOf('*/', sql, start + 2);
  const marks = /\/\*|\*\//g;
  let depth = 0;
  marks.lastIndex = start;
  for (let mark = marks.exec(sql); mark; mark = marks.exec(sql)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  return -1;
}
