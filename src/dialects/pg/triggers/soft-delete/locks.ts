// A child's writer locks the parent's key, as a foreign key does, so that ordinary updates of the parent need not wait.
import type { ParentDeclaration } from '../../../../features/parent.js';
import type { Link } from '../../../../features/soft-delete/links.js';
import type { Rules } from '../../../../features/soft-delete/rules.js';
import { columnList } from '../../../../model/syntax.js';
import { declarationsOf, isSameTable } from '../../../../model/table.js';
import { pg } from '../../helpers/engine.js';

/** Whether the child's writer goes on to update the parent. With only the key locked, it would deadlock with a delete. */
export function stampsParent({ child, parent }: Link): boolean {
  return declarationsOf<ParentDeclaration>(child, 'parent').some((declared) => isSameTable(parent, declared.parent));
}

/** Waits for any delete of the parents whose key is as `match` says, and holds off the next. Read them afterwards. */
export function lockParents(
  link: Link,
  rules: Rules,
  match: string,
  mode: string = stampsParent(link) ? 'NO KEY UPDATE' : 'KEY SHARE',
): string {
  return `PERFORM FROM ${rules.name(link.parent)} AS stamps_parent\n  WHERE (${columnList(pg, link.references, 'stamps_parent')}) ${match} FOR ${mode};`;
}
