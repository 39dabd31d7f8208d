// Says how what a job wrote differs from what was expected.
import { type JsonObject, jsonText } from '../exact-json.js';

/** A row or a record. */
export interface Item {
  readonly object: JsonObject;
  /** By member: a text that is the same exactly for equal values. */
  readonly identities: ReadonlyMap<string, string>;
}

export interface ExpectedItem extends Item {
  readonly place: string;
}

/** Of the missing items, and of the unexpected ones. */
const MAX_SHOWN = 20;

/** So many unexpected items are searched for the one that a missing item has become. */
const MAX_SEARCHED = 1000;

const identityOf = ({ identities }: Item): string => JSON.stringify([...identities].sort());

/** The items that have no equal among the others, each of which serves once. */
function unmatched<One extends Item>(items: readonly One[], others: readonly Item[]): One[] {
  const counts = new Map<string, number>();
  for (const identity of others.map(identityOf)) counts.set(identity, (counts.get(identity) ?? 0) + 1);
  return items.filter((item) => {
    const identity = identityOf(item);
    const count = counts.get(identity) ?? 0;
    counts.set(identity, count - 1);
    return count <= 0;
  });
}

const membersOf = (left: Item, right: Item): string[] => [...new Set([...left.object.keys(), ...right.object.keys()])];

const differingMembers = (left: Item, right: Item): string[] =>
  membersOf(left, right).filter((name) => left.identities.get(name) !== right.identities.get(name));

/** Takes out the candidate that is most like the item, if the two have anything in common. */
function takeClosest(item: Item, candidates: Item[]): Item | undefined {
  const distances = candidates.slice(0, MAX_SEARCHED).map((candidate) => differingMembers(item, candidate).length);
  const index = distances.indexOf(Math.min(...distances));
  const isAlike = index >= 0 && distances[index] < membersOf(item, candidates[index]).length;
  return isAlike ? candidates.splice(index, 1)[0] : undefined;
}

function missingLines(missing: ExpectedItem, found: Item | undefined): string[] {
  const lines = [`${missing.place}:`, `- ${jsonText(missing.object)}`];
  if (found === undefined) return lines;
  const valueIn = ({ object }: Item, name: string) => jsonText(object.get(name) ?? null);
  const members = differingMembers(missing, found).map(
    (name) => `  ${name}: expected ${valueIn(missing, name)}, got ${valueIn(found, name)}`,
  );
  return [...lines, `+ ${jsonText(found.object)}`, ...members];
}

const andMore = (count: number, what: string): string[] =>
  count > MAX_SHOWN ? [`… and ${count - MAX_SHOWN} more ${what}`] : [];

function orderLines(expected: readonly ExpectedItem[], actual: readonly Item[]): string[] {
  const index = expected.findIndex((item, position) => identityOf(item) !== identityOf(actual[position]));
  if (index < 0) return [];
  const { place, object } = expected[index];
  return [`${place}: from here on, the order differs`, `- ${jsonText(object)}`, `+ ${jsonText(actual[index].object)}`];
}

/** Empty if they agree. `-` marks what was expected and did not come, and `+` what came instead. */
export function differenceLines(
  expected: readonly ExpectedItem[],
  actual: readonly Item[],
  isOrdered: boolean,
): string[] {
  const [missing, unexpected] = [unmatched(expected, actual), unmatched(actual, expected)];
  if (missing.length + unexpected.length === 0) return isOrdered ? orderLines(expected, actual) : [];
  const ofMissing = missing.slice(0, MAX_SHOWN).flatMap((item) => missingLines(item, takeClosest(item, unexpected)));
  return [
    ...ofMissing,
    ...andMore(missing.length, 'missing'),
    ...(unexpected.length > 0 ? ['not expected:'] : []),
    ...unexpected.slice(0, MAX_SHOWN).map(({ object }) => `+ ${jsonText(object)}`),
    ...andMore(unexpected.length, 'not expected'),
  ];
}
