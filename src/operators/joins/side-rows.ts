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

interface Indexed {
  readonly rows: Set<Kept>;
  readonly byIdentity: Map<StoredRow, Kept[]>;
}

/** A list, until a row is looked for among many. Without an index, each change of a busy key would pass all its rows. */
export type SideRows = Kept[] | Indexed;

const MAX_SEARCHED_ROWS = 32;

export const rowsOf = (side: SideRows): Iterable<Kept> => (Array.isArray(side) ? side : side.rows);

export const isEmpty = (side: SideRows): boolean => (Array.isArray(side) ? side.length : side.rows.size) === 0;

export function withRow(side: SideRows, kept: Kept): SideRows {
  // An array that grows by pushing takes room for 17, and most keys have one row.
  if (isEmpty(side)) return [kept];
  if (Array.isArray(side)) side.push(kept);
  else addToIndex(side, kept);
  return side;
}

function addToIndex({ rows, byIdentity }: Indexed, kept: Kept): void {
  const alike = byIdentity.get(kept.identity);
  rows.add(kept);
  if (alike === undefined) byIdentity.set(kept.identity, [kept]);
  else alike.push(kept);
}

/** The same rows, in a form that `takeRow` is quick on. */
export function searchable(side: SideRows): SideRows {
  if (!Array.isArray(side) || side.length <= MAX_SEARCHED_ROWS) return side;
  const indexed: Indexed = { rows: new Set(), byIdentity: new Map() };
  for (const kept of side) addToIndex(indexed, kept);
  return indexed;
}

/** Removes the oldest row of that identity, if there is one. */
export function takeRow(side: SideRows, identity: StoredRow): Kept | undefined {
  if (Array.isArray(side)) {
    const place = side.findIndex((kept) => kept.identity === identity);
    return place < 0 ? undefined : side.splice(place, 1)[0];
  }
  const alike = side.byIdentity.get(identity);
  if (alike === undefined) return undefined;
  const taken = alike.shift() as Kept;
  if (alike.length === 0) side.byIdentity.delete(identity);
  side.rows.delete(taken);
  return taken;
}

export function dropExpired(side: SideRows, clockMs: number): void {
  for (;;) {
    const [oldest] = rowsOf(side) as Iterable<Kept | undefined>;
    if (oldest === undefined || oldest.expiresMs > clockMs) return;
    takeRow(side, oldest.identity);
  }
}
