// The cluster as the harness sees it: directly, never through the proxy.
import { connect } from 'node:net';
import { promisify } from 'node:util';
import Kafka from 'node-rdkafka';
import { Cluster } from '../support/kafka.js';
import { eventually } from '../support/millrace.js';
import { electRequest, readFrames, reassignRequest } from './protocol.js';

const METADATA_TIMEOUT_MS = 5000;
const REPLY_TIMEOUT_MS = 40_000;

export const call = (client, method, ...args) => promisify(client[method]).call(client, ...args);

/** The harness's own clients must be over a fault sooner than the jobs, or they would be what is timed. */
export const directProperties = (bootstrap) => ({
  'bootstrap.servers': bootstrap,
  'reconnect.backoff.max.ms': 500,
  'topic.metadata.refresh.interval.ms': 3000,
  log_level: 0,
});

/** Resolves when the broker has answered or cannot. The metadata will tell whether it did as asked. */
function send(node, request) {
  return new Promise((resolve) => {
    const socket = connect({ host: '127.0.0.1', port: node.ports.plain, timeout: REPLY_TIMEOUT_MS });
    readFrames(socket, () => socket.destroy());
    socket.on('timeout', () => socket.destroy());
    socket.on('error', () => {}).on('close', resolve);
    socket.write(request);
  });
}

export class Brokers {
  #client;
  #lastMove = Promise.resolve();

  static async connect({ nodes, bootstrap }) {
    const client = new Kafka.Producer(directProperties(bootstrap));
    await call(client, 'connect', {});
    return new Brokers(nodes, bootstrap, client);
  }

  constructor(nodes, bootstrap, client) {
    this.nodes = nodes;
    this.cluster = new Cluster(bootstrap, { 'isolation.level': 'read_committed' });
    this.#client = client;
  }

  /** Each is `{ name, partitions: [{ id, leader, replicas, isrs }] }`. */
  topics() {
    const ask = () => call(this.#client, 'getMetadata', { allTopics: true, timeout: METADATA_TIMEOUT_MS });
    return eventually('a broker gives its metadata', async () => (await ask().catch(() => undefined))?.topics);
  }

  untilInSync() {
    return eventually('all replicas are in sync', async () =>
      (await this.topics()).every(({ partitions }) =>
        partitions.every(({ isrs }) => isrs.length === this.nodes.length),
      ),
    );
  }

  /** Gives every partition of the chosen topics another leader. Moves wait for each other, as topics may be shared. */
  moveLeaders(isChosen) {
    this.#lastMove = this.#lastMove.then(() => this.#move(isChosen));
    return this.#lastMove;
  }

  async #move(isChosen) {
    await this.untilInSync();
    const chosen = async () => (await this.topics()).filter(({ name }) => isChosen(name));
    const rotate = ({ id, leader, replicas }) => {
      const next = replicas.indexOf(leader) + 1;
      return { id, replicas: [...replicas.slice(next), ...replicas.slice(0, next)] };
    };
    const wanted = (await chosen()).map(({ name, partitions }) => ({ name, partitions: partitions.map(rotate) }));
    const hasMoved = (topics) =>
      wanted.every(({ name, partitions }) => {
        const actual = topics.find((topic) => topic.name === name).partitions;
        return partitions.every(({ id, replicas }) => actual.find((other) => other.id === id).leader === replicas[0]);
      });
    await eventually('the leaders have moved', async () => {
      await send(this.nodes[0], reassignRequest(wanted));
      await send(this.nodes[0], electRequest(wanted));
      return hasMoved(await chosen());
    });
  }

  close() {
    return call(this.#client, 'disconnect');
  }
}
