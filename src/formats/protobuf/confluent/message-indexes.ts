// A schema may define many messages, so the frame goes on with the path to one: a count, and then the message's place
// among those of its parent at each level, all as zigzag varints. A count of zero stands for the first message.
import type * as Protobuf from 'protobufjs';
import { ByteWriter } from '../../../batch/byte-writer.js';
import type { Heap } from '../../../batch/heap.js';
import { DataError } from '../../../types/data-error.js';
import { WireReader } from '../read/wire-reader.js';
import { messagesIn, protobufjs } from '../schema/proto-file.js';
import { NO_TAG, WireWriter } from '../write/wire-writer.js';

export function indexesOf(message: Protobuf.Type): number[] {
  const parent = message.parent as Protobuf.Namespace;
  const before = parent instanceof protobufjs().Type ? indexesOf(parent) : [];
  return [...before, messagesIn(parent).indexOf(message)];
}

export function encodeIndexes(indexes: readonly number[]): Uint8Array {
  const out = new ByteWriter(0);
  const isFirst = indexes.length === 1 && indexes[0] === 0;
  for (const number of isFirst ? [0] : [indexes.length, ...indexes]) new WireWriter(out).sint32(NO_TAG, number);
  return out.bytes.subarray(0, out.length);
}

interface Node {
  readonly message: Protobuf.Type;
  readonly nested: readonly Node[];
}

const nodesIn = (parent: Protobuf.Namespace): Node[] =>
  messagesIn(parent).map((message) => ({ message, nested: nodesIn(message) }));

/** Reads the indexes of the messages that one schema has written. */
export class IndexReader {
  /** Where the data after the last indexes starts. */
  at = 0;
  private readonly wire = new WireReader();
  private readonly nodes: readonly Node[];

  constructor(
    private readonly heap: Pick<Heap, 'bytes'>,
    declarations: Protobuf.Namespace,
  ) {
    this.nodes = nodesIn(declarations);
  }

  read(start: number, end: number): Protobuf.Type {
    if (start === end) throw new DataError('nothing follows the id of its schema');
    this.wire.bytes = this.heap.bytes;
    this.at = start;
    const count = this.next(end);
    let node = this.choose(this.nodes, count === 0 ? 0 : this.next(end));
    for (let level = 1; level < count; level++) node = this.choose(node.nested, this.next(end));
    return node.message;
  }

  private next(end: number): number {
    this.at = this.wire.readVarint(this.at, end);
    if ((this.wire.low & 1) === 1) throw new DataError('a message index is negative');
    return this.wire.low >>> 1;
  }

  private choose(nodes: readonly Node[], index: number): Node {
    if (index < nodes.length) return nodes[index];
    throw new DataError(`its schema has no message with the index ${index}`);
  }
}
