// One side's rows of one key in a regular join, oldest first.
import type { StoredRow } from '../../batch/row-bytes.js';

export interface Kept {
  readonly row: StoredRow;
  /** The row itself, if nothing shorter tells it from others. */
  readonly identity: StoredRow;
  matchCount: number;
  /** 0 without a time to live. Infinity would cost every row a number on the heap. */
  readonly expiresMs: number;
}

class Indexed {
  readonly rows = new Set<Kept>();
  readonly byIdentity = new Map<StoredRow, Kept[]>();

  add(kept: Kept): void {
    const alike = this.byIdentity.get(kept.identity);
    this.rows.add(kept);
    if (alike === undefined) this.byIdentity.set(kept.identity, [kept]);
    else alike.push(kept);
  }

  remove(kept: Kept): void {
    const alike = this.byIdentity.get(kept.identity) as Kept[];
    alike.shift();
    if (alike.length === 0) this.byIdentity.delete(kept.identity);
    this.rows.delete(kept);
  }
}

/**
 * Most keys have no row or one on a side, and then need no list, which is two more objects for the collector to visit.
 * A list gets an index when a row is looked for among many, or each change of a busy key would pass all its rows.
 */
export type SideRows = undefined | Kept | Kept[] | Indexed;

const MAX_SEARCHED_ROWS = 32;
const NO_ROWS: readonly Kept[] = [];

export function rowsOf(side: SideRows): Iterable<Kept> {
  if (side === undefined) return NO_ROWS;
  if (side instanceof Indexed) return side.rows;
  return Array.isArray(side) ? side : [side];
}

export const isSingle = (side: SideRows): side is Kept =>
  side !== undefined && !Array.isArray(side) && !(side instanceof Indexed);

export function withRow(side: SideRows, kept: Kept): SideRows {
  if (side === undefined) return kept;
  if (isSingle(side)) return [side, kept];
  if (Array.isArray(side)) side.push(kept);
  else side.add(kept);
  return side;
}

/** The same rows, in a form that `oldestWith` is quick on. */
export function searchable(side: SideRows): SideRows {
  if (!Array.isArray(side) || side.length <= MAX_SEARCHED_ROWS) return side;
  const indexed = new Indexed();
  for (const kept of side) indexed.add(kept);
  return indexed;
}

export function oldestWith(side: SideRows, identity: StoredRow): Kept | undefined {
  if (side instanceof Indexed) return side.byIdentity.get(identity)?.[0];
  if (Array.isArray(side)) return side.find((kept) => kept.identity === identity);
  return side?.identity === identity ? side : undefined;
}

/** `kept` is the side's oldest row of its identity. */
export function withoutRow(side: SideRows, kept: Kept): SideRows {
  if (side instanceof Indexed) {
    side.remove(kept);
    return side.rows.size === 0 ? undefined : side;
  }
  if (!Array.isArray(side) || side.length === 1) return undefined;
  side.splice(side.indexOf(kept), 1);
  return side;
}

export function withoutExpired(side: SideRows, clockMs: number): SideRows {
  for (let rest = side; ;) {
    const [oldest] = rowsOf(rest) as Iterable<Kept | undefined>;
    if (oldest === undefined || oldest.expiresMs > clockMs) return rest;
    rest = withoutRow(rest, oldest);
  }
}
