import type { KafkaConsumer, TopicPartitionOffset } from 'node-rdkafka';
import type { ProgressRecord } from '../../checkpoint/progress-records.js';
import { Interrupted } from '../../job-error.js';
import type { JobGroup } from './group.js';

type SendOffsets = (offsets: TopicPartitionOffset[], consumer: KafkaConsumer) => Promise<void>;

/**
 * Keeps a process from committing for slots that have passed to another, whatever transactional id that one has.
 *
 * Kafka checks a member's generation when it sends offsets, and not at the commit. But the heads are in the log by then:
 * either the check fails, or the next owner finds them in an open transaction, and waits to see how that ends.
 */
export class SlotFence {
  private readonly memberId: string;

  /** `ends` has where each slot's partition ends, once that is read. */
  constructor(
    private readonly group: JobGroup,
    private readonly topic: string,
    private readonly ends: Map<number, number>,
  ) {
    this.memberId = group.assignedTo;
  }

  /** `written` is delivered. */
  async pass(written: readonly ProgressRecord[], sendOffsets: SendOffsets): Promise<void> {
    const { group, topic, ends } = this;
    // Any offsets would do. With these, past the records and the commit's marker, lag monitors show no lag.
    const slots = [...new Set(written.map(({ slot }) => slot))];
    for (const slot of [...written.map(({ slot }) => slot), ...slots]) ends.set(slot, (ends.get(slot) ?? 0) + 1);
    const offsets = slots.map((partition) => ({ topic, partition, offset: ends.get(partition) as number }));

    // Kafka accepts offsets from a consumer that has lost its id, and the client reads the id during the call.
    this.requireMember();
    await sendOffsets(offsets, group.connection.client);
    this.requireMember();
  }

  private requireMember(): void {
    if (!this.group.isMember(this.memberId))
      throw new Interrupted("this process has lost its place in the job's group");
  }
}
