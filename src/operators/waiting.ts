// Rows that wait for the watermark, and then go on by time and arrival.
import { type Form, type Stored, loadList } from '../batch/stored-forms.js';
import { popFromHeap, pushToHeap } from './min-heap.js';
import type { OperatorContext } from './operator.js';

export interface Timed {
  readonly timeMs: number;
  readonly arrival: number;
}

export interface Waiting<Row extends Timed> {
  readonly waiting: Row[];
  /** How many have come so far, which numbers the next. */
  arrivals: number;
}

const precedes = (left: Timed, right: Timed): boolean =>
  left.timeMs < right.timeMs || (left.timeMs === right.timeMs && left.arrival < right.arrival);

/** The rows in the order in which they will go on, which stands in for their numbers and is a heap too. */
export function waitingForm<Row extends Timed>(
  store: (row: Row) => Stored,
  load: (stored: Stored, arrival: number) => Row,
): Form<Row[]> {
  return {
    store: (rows) => rows.toSorted((left, right) => (precedes(left, right) ? -1 : 1)).map(store),
    load: (stored) => loadList(stored).map(load),
  };
}

export function addWaiting<Row extends Timed>(state: Waiting<Row>, row: Row, context: OperatorContext): void {
  state.arrivals++;
  pushToHeap(state.waiting, row, precedes);
  context.wakeBy(row.timeMs);
}

export const takeWaiting = <Row extends Timed>({ waiting }: Waiting<Row>): Row => popFromHeap(waiting, precedes);

export const nextTimeOf = ({ waiting }: Waiting<Timed>): number => (waiting.length > 0 ? waiting[0].timeMs : Infinity);

/** Takes the earliest row and the others of its time, and asks to be woken for the next. */
export function takePeers<Row extends Timed>(state: Waiting<Row>, context: OperatorContext): Row[] {
  const peers = [takeWaiting(state)];
  while (nextTimeOf(state) === peers[0].timeMs) peers.push(takeWaiting(state));
  context.wakeBy(nextTimeOf(state));
  return peers;
}
