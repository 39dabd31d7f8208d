import { KEY_GROUPS } from './key-table.js';
import type { KeyedState } from './keyed-state.js';

const WORD_BYTES = 8;
const HEADER_BYTES = 16;
const MAP_ENTRY_BYTES = 40;
const ENTRY_BYTES = 88;
const SAMPLES = 32;

/** A large collection is judged by its first few members. */
function sizeOfMembers<Member>(
  members: Iterable<Member>,
  count: number,
  sizeOfOne: (member: Member) => number,
): number {
  let [sampled, bytes] = [0, 0];
  for (const member of members) {
    bytes += sizeOfOne(member);
    if (++sampled === SAMPLES) break;
  }
  return sampled === 0 ? 0 : (bytes * count) / sampled;
}

function sizeOf(value: unknown): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return HEADER_BYTES + value.length;
  if (typeof value === 'number') return (value | 0) === value ? 0 : HEADER_BYTES;
  if (typeof value !== 'object' || value === null) return 0;
  if (value instanceof Map)
    return sizeOfMembers(value, value.size, ([key, item]) => MAP_ENTRY_BYTES + sizeOf(key) + sizeOf(item));
  if (value instanceof Set) return sizeOfMembers(value, value.size, (member) => MAP_ENTRY_BYTES + sizeOf(member));
  const members: unknown[] = Array.isArray(value) ? value : Object.values(value);
  return 2 * HEADER_BYTES + sizeOfMembers(members, members.length, (member) => WORD_BYTES + sizeOf(member));
}

/** Roughly how many bytes a state takes: enough to tell which operator holds the most. */
export function estimateSize(state: KeyedState): number {
  let bytes = 0;
  for (let group = 0; group < KEY_GROUPS; group++) {
    const entries = state.entriesOf(group);
    bytes += sizeOfMembers(entries, entries.length, ({ key, value }) => ENTRY_BYTES + sizeOf(key) + sizeOf(value));
  }
  return bytes;
}
