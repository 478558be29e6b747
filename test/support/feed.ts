/** A reader that keeps a copy of a table, and fails on a change that does not follow from the one before. */
export class Reader {
  cursor = undefined;
  copy = new Map();
  delivered = 0;

  constructor({ changesSince, history }, db, limit = 1000) {
    Object.assign(this, { changesSince, history, db, limit });
  }

  /** Reads one page, and returns it. */
  async page(db = this.db) {
    const page = await this.changesSince(db, this.history, this.cursor, { limit: this.limit });
    for (const { operation, row, historyId } of page.changes) {
      const before = this.copy.get(row.id);
      if (before?.historyId >= historyId) throw new Error(`Version ${historyId} came after ${before.historyId}.`);
      this.copy.set(row.id, { historyId, row: operation === 'delete' ? undefined : row });
    }
    this.delivered += page.changes.length;
    this.cursor = page.cursor;
    return page;
  }

  /** Reads all there is, and lists it, as in `insert 1`. */
  async drain(db = this.db) {
    const seen = [];
    for (let page = { more: true }; page.more; ) {
      page = await this.page(db);
      if (seen.length < 1000) seen.push(...page.changes.map(({ operation, row }) => `${operation} ${row.id}`));
    }
    return seen;
  }

  get rows() {
    return [...this.copy.values()].flatMap(({ row }) => row ?? []).sort((a, b) => a.id - b.id);
  }
}
