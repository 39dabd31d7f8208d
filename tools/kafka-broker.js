// A fresh Apache Kafka (KRaft) on loopback, of one node or several, with its data in temporary folders.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, fstatSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { classPathOf } from './jars.js';
import { runQuietly } from './shell.js';

const START_TIMEOUT_MS = 240_000;

const FAST_JVM = ['-Xmx1g', '-XX:+UseParallelGC'];
/** For brokers that share a few cores with each other, and carry little load. */
const FRUGAL_JVM = ['-Xms256m', '-Xmx384m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-XX:-UsePerfData'];
const FRUGAL_PROPERTIES = {
  'num.network.threads': 1,
  'num.io.threads': 4,
  'background.threads': 2,
  'group.coordinator.threads': 1,
  'log.cleaner.dedupe.buffer.size': 32 << 20,
};

const running = new Set();

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

function brokerProperties({ port, controllerPort }) {
  return {
    'process.roles': 'broker,controller',
    'node.id': 1,
    'controller.quorum.voters': `1@127.0.0.1:${controllerPort}`,
    'controller.listener.names': 'CONTROLLER',
    listeners: `PLAINTEXT://127.0.0.1:${port},CONTROLLER://127.0.0.1:${controllerPort}`,
    'offsets.topic.replication.factor': 1,
    'offsets.topic.num.partitions': 1,
    'transaction.state.log.replication.factor': 1,
    'transaction.state.log.min.isr': 1,
    'transaction.state.log.num.partitions': 1,
    'group.initial.rebalance.delay.ms': 0,
    'log.segment.delete.delay.ms': 0,
    // The broker is its own controller, and must not fence itself after a test has paused it.
    'broker.session.timeout.ms': 600_000,
  };
}

/** Gives each further listener a port. `protocols` holds the security protocol of each, by its name. */
async function addListeners(settings, protocols) {
  const addresses = {};
  const protocolMap = ['PLAINTEXT:PLAINTEXT', 'CONTROLLER:PLAINTEXT'];
  for (const [name, protocol] of Object.entries(protocols)) {
    addresses[name] = `127.0.0.1:${await freePort()}`;
    settings.listeners += `,${name}://${addresses[name]}`;
    protocolMap.push(`${name}:${protocol}`);
  }
  settings['listener.security.protocol.map'] ??= protocolMap.join(',');
  return addresses;
}

async function untilStarted(broker, logFile, logStart) {
  const deadline = Date.now() + START_TIMEOUT_MS;
  for (;;) {
    const log = readFileSync(logFile).toString('utf8', logStart);
    if (log.includes('Kafka Server started')) return;
    if (broker.exitCode !== null || broker.signalCode !== null || Date.now() > deadline) {
      throw new Error(`Kafka did not start:\n${log.split('\n').slice(-30).join('\n')}`);
    }
    await sleep(100);
  }
}

process.once('exit', () => running.forEach((node) => node.stop()));

// Without a handler, a signal would end this process with no 'exit' event, and leave the brokers running.
const exitOnSignal = () => process.exit(130);

/** One process of Kafka with its data. It is killed, and its data removed, by `stop` or when this process exits. */
class KafkaNode {
  #folder = mkdtempSync(join(tmpdir(), 'millrace-kafka-'));
  #configFile = join(this.#folder, 'server.properties');
  #java;
  logFile = join(this.#folder, 'broker.log');
  dataFolder = join(this.#folder, 'data');

  constructor(settings, jvm, formatFlags) {
    running.add(this);
    for (const signal of ['SIGINT', 'SIGTERM']) process.off(signal, exitOnSignal).on(signal, exitOnSignal);
    this.id = settings['node.id'];
    this.#java = [...jvm, '-cp', classPathOf('kafka')];
    const entries = Object.entries({ 'log.dirs': this.dataFolder, ...settings });
    const lines = entries.map(([key, value]) => `${key}=${String(value).replaceAll('\\', '\\\\')}\n`);
    writeFileSync(this.#configFile, lines.join(''));
    const format = ['kafka.tools.StorageTool', 'format', '--config', this.#configFile, ...formatFlags];
    runQuietly('java', [...this.#java, ...format]);
  }

  /** Resolves when it serves. After `kill`, it starts again on the data that it has. */
  start() {
    const log = openSync(this.logFile, 'a');
    const logStart = fstatSync(log).size;
    this.process = spawn('java', [...this.#java, 'kafka.Kafka', this.#configFile], { stdio: ['ignore', log, log] });
    closeSync(log);
    return untilStarted(this.process, this.logFile, logStart);
  }

  async kill() {
    if (this.process.kill('SIGKILL')) await once(this.process, 'exit');
  }

  stop() {
    running.delete(this);
    this.process?.kill('SIGKILL');
    rmSync(this.#folder, { recursive: true, force: true, maxRetries: 5 });
  }
}

const newClusterId = () => `--cluster-id=${randomBytes(16).toString('base64url')}`;

/**
 * A single node. Resolves when it serves. `listeners` are opened beside the plain one, and `scramUsers` are
 * `{ mechanism, name, password }`. A frugal one costs less to start and to keep, and is slower under load.
 */
export async function startBroker({ port, properties = {}, listeners = {}, scramUsers = [], isFrugal = false } = {}) {
  port ??= await freePort();
  const settings = {
    ...brokerProperties({ port, controllerPort: await freePort() }),
    ...(isFrugal && FRUGAL_PROPERTIES),
    ...properties,
  };
  const addresses = await addListeners(settings, listeners);
  const users = scramUsers.map(
    ({ mechanism, name, password }) => `--add-scram=${mechanism}=[name=${name},password=${password}]`,
  );
  const node = new KafkaNode(settings, isFrugal ? FRUGAL_JVM : FAST_JVM, [newClusterId(), ...users]);
  await node.start();
  const { logFile, dataFolder } = node;
  return {
    bootstrap: `127.0.0.1:${port}`,
    addresses,
    process: node.process,
    logFile,
    dataFolder,
    stop: () => node.stop(),
  };
}

async function freePorts(count) {
  const ports = new Set();
  while (ports.size < count) ports.add(await freePort());
  return [...ports];
}

const REPLICATED_PROPERTIES = {
  'default.replication.factor': 3,
  'min.insync.replicas': 2,
  'offsets.topic.replication.factor': 3,
  'offsets.topic.num.partitions': 3,
  'transaction.state.log.replication.factor': 3,
  'transaction.state.log.min.isr': 2,
  'transaction.state.log.num.partitions': 3,
};

/**
 * Three frugal nodes, each a broker and a controller, with Kafka's default timeouts. Each has a second listener, on
 * `ports.behind`, that advertises `ports.front`, where the caller is to put a proxy. So a client that starts at
 * `frontBootstrap` never goes around the proxy, and one that starts at `bootstrap` never meets it.
 */
export async function startCluster(properties = {}) {
  const free = await freePorts(12);
  const places = [1, 2, 3].map((id) => {
    const [plain, front, behind, controller] = free.splice(0, 4);
    return { id, plain, front, behind, controller };
  });

  const clusterId = newClusterId();
  const nodes = places.map(({ id, plain, behind, controller, front }) => {
    const settings = {
      'process.roles': 'broker,controller',
      'node.id': id,
      'controller.quorum.voters': places.map((voter) => `${voter.id}@127.0.0.1:${voter.controller}`).join(','),
      'controller.listener.names': 'CONTROLLER',
      listeners: `PLAINTEXT://127.0.0.1:${plain},FRONT://127.0.0.1:${behind},CONTROLLER://127.0.0.1:${controller}`,
      'advertised.listeners': `PLAINTEXT://127.0.0.1:${plain},FRONT://127.0.0.1:${front}`,
      'listener.security.protocol.map': 'PLAINTEXT:PLAINTEXT,FRONT:PLAINTEXT,CONTROLLER:PLAINTEXT',
      ...FRUGAL_PROPERTIES,
      ...REPLICATED_PROPERTIES,
      ...properties,
    };
    return Object.assign(new KafkaNode(settings, FRUGAL_JVM, [clusterId]), { ports: { plain, front, behind } });
  });
  await Promise.all(nodes.map((node) => node.start()));
  return {
    nodes,
    bootstrap: places.map(({ plain }) => `127.0.0.1:${plain}`).join(','),
    frontBootstrap: places.map(({ front }) => `127.0.0.1:${front}`).join(','),
    stop: () => nodes.forEach((node) => node.stop()),
  };
}
