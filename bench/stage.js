// The broker that the engines run against, with the topics and scripts that are made for them.
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Cluster } from '../test/support/kafka.js';
import { startBroker } from '../tools/kafka-broker.js';
import { writeInput } from './topics.js';
import { PARTITIONS, scriptOf } from './workloads.js';

const MAX_TRIES = 50;

export class Stage {
  #prefix = `bench-${randomBytes(3).toString('hex')}`;
  #topicCount = 0;
  #folder = mkdtempSync(join(tmpdir(), 'millrace-bench-'));
  #inputs = [];

  /** Without `bootstrap`, it starts a broker of its own. `records` overrides each workload's count. */
  static async open({ bootstrap, records }) {
    const broker = bootstrap === undefined ? await startBroker() : undefined;
    return new Stage(new Cluster(bootstrap ?? broker.bootstrap), broker, records);
  }

  constructor(cluster, broker, records) {
    Object.assign(this, { cluster, broker, records });
    process.once('exit', () => rmSync(this.#folder, { recursive: true }));
  }

  recordsOf(workload) {
    return Math.round((this.records ?? workload.records) * (workload.scale ?? 1));
  }

  async newTopic(name, config) {
    const topic = this.#topicNamed(name);
    await this.cluster.createTopic(topic, { partitions: PARTITIONS, config });
    // The broker lists its partitions a moment later.
    for (let tries = 1; ; tries++) {
      try {
        await this.cluster.size(topic);
        break;
      } catch (error) {
        if (tries === MAX_TRIES) throw error;
        await sleep(100);
      }
    }
    return topic;
  }

  /** Each is `{ name, topic, partitions, count }`. Workloads that read the same records share a topic. */
  async inputsOf(workload) {
    const inputs = [];
    for (const [name, generate] of Object.entries(workload.inputs)) {
      let input = this.#inputs.find((made) => this.#serves(made, workload) && made.generate === generate);
      if (input === undefined) {
        const { partitions = PARTITIONS } = workload;
        input = { name, generate, partitions, topic: this.#topicNamed(name), size: this.recordsOf(workload) };
        input.count = await writeInput(this.cluster, input.topic, generate(input.size), partitions);
        this.#inputs.push(input);
      }
      inputs.push(input);
    }
    return inputs;
  }

  async keepInputsOnlyFor(workloads) {
    const isWanted = (input) => workloads.some((workload) => this.#serves(input, workload));
    for (const input of this.#inputs) if (!isWanted(input)) await this.cluster.deleteTopic(input.topic);
    this.#inputs = this.#inputs.filter(isWanted);
  }

  /** Makes an output topic and a script that writes to it, and gives what an engine's command is made of. */
  async prepare(workload, inputs, { parallelism, isBounded, outputConfig } = {}) {
    const { bootstrap } = this.cluster;
    const output = await this.newTopic('output', outputConfig);
    const topics = Object.fromEntries(inputs.map(({ name, topic }) => [name, topic]));
    const file = join(this.#folder, `${output}.sql`);
    writeFileSync(file, scriptOf(workload, { bootstrap, output, topics, parallelism, isBounded }));
    return { workload, bootstrap, inputs, output, file };
  }

  #topicNamed(name) {
    return `${this.#prefix}-${this.#topicCount++}-${name}`;
  }

  #serves({ generate, size, partitions }, workload) {
    const isAlike = size === this.recordsOf(workload) && partitions === (workload.partitions ?? PARTITIONS);
    return isAlike && Object.values(workload.inputs).includes(generate);
  }
}
