import type { KafkaConsumer, LibrdKafkaError, TopicPartitionOffset } from 'node-rdkafka';
import type { Log } from '../log.js';

export interface Progress {
  readonly topic: string;
  readonly partition: number;
  /** All output of the records before this offset is delivered, and in a named job checkpointed. */
  readonly settled: number;
}

/** Publishes progress to a consumer group, one commit at a time. The answers arrive through the consumer's poll. */
export class Committer {
  private readonly committed = new Map<Progress, number>();
  private pending: Promise<void> | undefined;
  private lastFailure: string | undefined;

  constructor(
    private readonly consumer: KafkaConsumer,
    private readonly groupId: string,
    private readonly log: Log,
  ) {}

  /** While a commit is unanswered, this only waits for that one. */
  commit(partitions: Iterable<Progress>): Promise<void> {
    this.pending ??= this.send([...partitions]).finally(() => (this.pending = undefined));
    return this.pending;
  }

  private async send(partitions: readonly Progress[]): Promise<void> {
    const moved = partitions.filter((progress) => progress.settled !== this.committed.get(progress));
    if (moved.length === 0) return;
    const offsets = moved.map(({ topic, partition, settled }) => ({ topic, partition, offset: settled }));

    const failure = await new Promise<string | undefined>((resolve) => {
      this.consumer.once(
        'offset.commit',
        (error: LibrdKafkaError | undefined, results: (TopicPartitionOffset | Error)[]) =>
          resolve((error ?? results.find((result) => result instanceof Error))?.message),
      );
      this.consumer.commit(offsets);
    });

    if (failure === undefined) moved.forEach((progress, index) => this.committed.set(progress, offsets[index].offset));
    else if (failure !== this.lastFailure)
      this.log.warn(`cannot commit offsets to group '${this.groupId}': ${failure}`);
    this.lastFailure = failure;
  }
}
