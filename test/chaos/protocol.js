// The little of Kafka's wire protocol that the proxy and the moving of leaders need.

export const Api = {
  PRODUCE: 0,
  FETCH: 1,
  SYNC_GROUP: 14,
  INIT_PRODUCER_ID: 22,
  END_TXN: 26,
  TXN_OFFSET_COMMIT: 28,
  ELECT_LEADERS: 43,
  ALTER_PARTITION_REASSIGNMENTS: 45,
};

/** The requests whose body starts with a transactional id, and the first version in which its length is a varint. */
const FIRST_COMPACT_VERSION = new Map([
  [Api.PRODUCE, 9],
  [Api.INIT_PRODUCER_ID, 2],
  [Api.END_TXN, 3],
]);

const SIZE_BYTES = 4;
const CLIENT_ID_START = 14;

/** Calls `onFrame` with each whole request or reply that comes from the socket, its size included. */
export function readFrames(socket, onFrame) {
  let pending = Buffer.alloc(0);
  socket.on('data', (chunk) => {
    pending = pending.length === 0 ? chunk : Buffer.concat([pending, chunk]);
    while (pending.length >= SIZE_BYTES) {
      const end = SIZE_BYTES + pending.readInt32BE(0);
      if (pending.length < end) return;
      const frame = pending.subarray(0, end);
      pending = pending.subarray(end);
      onFrame(frame);
    }
  });
}

export function parseRequest(frame) {
  const [api, version] = [frame.readInt16BE(4), frame.readInt16BE(6)];
  const headerEnd = CLIENT_ID_START + Math.max(frame.readInt16BE(12), 0);
  const hasId = () =>
    // A compact header ends in an empty list of tags, and a compact null is a zero.
    version >= FIRST_COMPACT_VERSION.get(api) ? frame[headerEnd + 1] !== 0 : frame.readInt16BE(headerEnd) >= 0;
  return {
    api,
    correlationId: frame.readInt32BE(8),
    clientId: frame.toString('utf8', CLIENT_ID_START, headerEnd),
    isTransactional: FIRST_COMPACT_VERSION.has(api) && hasId(),
  };
}

export const correlationIdOf = (reply) => reply.readInt32BE(SIZE_BYTES);

function integer(number, length) {
  const bytes = Buffer.alloc(length);
  bytes.writeIntBE(number, 0, length);
  return bytes;
}

function varint(number) {
  return number < 0x80 ? [Buffer.of(number)] : [Buffer.of((number & 0x7f) | 0x80), varint(number >>> 7)];
}

const int32 = (number) => integer(number, 4);
const compactText = (text) => [varint(Buffer.byteLength(text) + 1), Buffer.from(text)];
const compactList = (items, encode) => [varint(items.length + 1), items.map(encode)];
const NO_TAGS = Buffer.of(0);
const NO_CLIENT_ID = integer(-1, 2);
const BROKER_TIMEOUT_MS = 30_000;

function compactRequest(api, version, body) {
  const header = [integer(api, 2), integer(version, 2), int32(0), NO_CLIENT_ID, NO_TAGS];
  const bytes = Buffer.concat([header, body, NO_TAGS].flat(Infinity));
  return Buffer.concat([int32(bytes.length), bytes]);
}

/** `topics` are `{ name, partitions: [{ id, replicas }] }`. */
export function reassignRequest(topics) {
  const partition = ({ id, replicas }) => [int32(id), compactList(replicas, int32), NO_TAGS];
  const topic = ({ name, partitions }) => [compactText(name), compactList(partitions, partition), NO_TAGS];
  return compactRequest(Api.ALTER_PARTITION_REASSIGNMENTS, 0, [int32(BROKER_TIMEOUT_MS), compactList(topics, topic)]);
}

/** Asks that the first replica of each of these partitions lead it. */
export function electRequest(topics) {
  const preferred = Buffer.of(0);
  const topic = ({ name, partitions }) => [compactText(name), compactList(partitions, ({ id }) => int32(id)), NO_TAGS];
  return compactRequest(Api.ELECT_LEADERS, 2, [preferred, compactList(topics, topic), int32(BROKER_TIMEOUT_MS)]);
}
