// How an operator of a checkpoint differs from one of the plan, in words for the user.
import { isDeepStrictEqual } from 'node:util';
import { TimeZone, regionNamed } from '../../types/time-zone.js';
import type { Traits } from './describe-stage.js';

export interface Description {
  readonly kind: string;
  readonly traits: Traits;
  /** By their places in a stored group. One that the script has stopped computing is null for good. */
  readonly aggregates: readonly (string | null)[];
  /** Null if the state does not depend on it. */
  readonly timeZone: string | null;
  /** For each input. These and `sinks`, the tables that its rows reach, may change. They tell look-alikes apart. */
  readonly filters: readonly (readonly string[])[];
  readonly sinks: readonly string[];
}

/** One zone has several names, and which of them Intl prefers changes between its releases. */
function canonicalZone(name: string): string | number {
  const region = new TimeZone(name).fixedMs ?? regionNamed(name) ?? name;
  return region === 'UTC' ? 0 : region;
}

const listed = (texts: readonly string[]): string => (texts.length === 0 ? 'none' : texts.join(', '));

/** Its input's id says nothing to the user. */
const readable = (text: string): string => text.replace(/^operator \d+/, 'an earlier operator');

function changeOfTrait(name: string, before: readonly string[], now: readonly string[]): string[] {
  if (isDeepStrictEqual(before, now)) return [];
  const [was, is] = [before, now].map((texts) => listed(texts.map(readable)));
  if (was === is) return [`its ${name} comes from an operator that has lost its state`];
  const [gone, added] = [before.filter((text) => !now.includes(text)), now.filter((text) => !before.includes(text))];
  if (!name.endsWith('columns') || gone.length + added.length === 0)
    return [`its ${name} changed from ${was} to ${is}`];
  return [
    ...(added.length > 0 ? [`its ${name} now include ${listed(added)}, which the stored rows lack`] : []),
    ...(gone.length > 0 ? [`its ${name} no longer include ${listed(gone)}`] : []),
  ];
}

/** Sides that differ only in their filters would otherwise pass for the same two, with new filters. */
function haveChangedSides({ traits, filters: [left, right] }: Description, now: Description): boolean {
  if (!isDeepStrictEqual(traits['left input'], traits['right input']) || right === undefined) return false;
  if (isDeepStrictEqual(left, right)) return false;
  const hasMoved = (filters: readonly string[], to: number, from: number) =>
    isDeepStrictEqual(filters, now.filters[to]) && !isDeepStrictEqual(filters, now.filters[from]);
  return hasMoved(left, 1, 0) || hasMoved(right, 0, 1);
}

/** Empty if the stored state means to the plan's operator what it meant to its own. */
export function differences(before: Description, now: Description): string[] {
  if (before.kind !== now.kind) return [`its kind changed from ${before.kind} to ${now.kind}`];
  const names = [...new Set([...Object.keys(before.traits), ...Object.keys(now.traits)])];
  const changes = names.flatMap((name) => changeOfTrait(name, before.traits[name] ?? [], now.traits[name] ?? []));
  const countIn = ({ aggregates }: Description, call: string | null) => aggregates.filter((one) => one === call).length;
  const added = now.aggregates.filter((call) => countIn(now, call) > countIn(before, call)) as string[];
  if (added.length > 0) changes.push(`it now computes ${listed(added)}, which the stored state lacks`);
  const [zoneBefore, zoneNow] = [before.timeZone, now.timeZone];
  if (zoneBefore !== null && zoneNow !== null && canonicalZone(zoneBefore) !== canonicalZone(zoneNow))
    changes.push(`its time zone changed from ${zoneBefore} to ${zoneNow}`);
  if (changes.length === 0 && haveChangedSides(before, now)) changes.push('its two sides have changed places');
  return changes;
}
