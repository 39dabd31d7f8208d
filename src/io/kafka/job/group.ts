import { hostname } from 'node:os';
import type { KafkaConsumer, LibrdKafkaError, TopicPartition } from 'node-rdkafka';
import type { GroupListener } from '../../checkpoint/home.js';
import { endsWithin } from '../../deadline.js';
import { JobError } from '../../job-error.js';
import { Kafka, type PartitionFailure, type Reader, addon, wakeListeners } from '../addon.js';
import { type GroupDescription, describeGroup } from '../admin.js';
import { type Connection, REQUEST_TIMEOUT_MS, connect, disconnect } from '../connect.js';
import { discardPolled } from '../polling.js';
import { type HomeAccess, connectionOf } from './home-client.js';
import { missingPermission, needing, requirePermissions } from './permissions.js';
import type { JobNames } from './topics.js';

const { ERRORS } = Kafka.CODES;

const GROUP_PROPERTIES = {
  'group.protocol': 'classic',
  'partition.assignment.strategy': 'cooperative-sticky',
  'session.timeout.ms': 10_000,
  // A member hears of a rebalance only through its heartbeat.
  'heartbeat.interval.ms': 1000,
  'enable.auto.commit': false,
  'enable.auto.offset.store': false,
  // This client also asks where the job's topics end, open transactions included.
  'isolation.level': 'read_uncommitted',
};

/** Whether processes share the job's partitions, or one has them all. */
export type Division = 'shared' | 'whole';

const DIVISION_IN_CLIENT_ID = /\.(shared|whole)@[^@]*$/;

/** A process's place in its job's consumer group. It is given slots, and never fetches them. */
export class JobGroup {
  /** The member that the last assignment went to. Another id means that the group had expelled this process. */
  assignedTo = '';
  private readonly reader: Reader;
  private listener: GroupListener | undefined;
  private isClosed = false;
  private readonly wake = () => discardPolled(this.reader, (error) => this.check(error));

  static async open(access: HomeAccess, names: JobNames, division: Division): Promise<JobGroup> {
    const properties = connectionOf(access.properties);
    const global = {
      ...GROUP_PROPERTIES,
      'group.id': names.group,
      'client.id': `${properties.global['client.id'] ?? 'millrace'}.${division}@${hostname()}:${process.pid}`,
      rebalance_cb: (event: LibrdKafkaError, partitions: TopicPartition[]) => group.rebalance(event, partitions),
    };
    const connection = await connect({ ...access, Client: Kafka.KafkaConsumer, properties, fixed: { global } });
    const group: JobGroup = new JobGroup(connection, access, names, division);
    return group;
  }

  private constructor(
    readonly connection: Connection<KafkaConsumer>,
    private readonly access: HomeAccess,
    private readonly names: JobNames,
    private readonly division: Division,
  ) {
    this.reader = addon.openReader(connection.name, false);
    wakeListeners.add(this.wake);
    this.wake();
  }

  join(listener: GroupListener): void {
    this.listener = listener;
    this.connection.client.subscribe([this.names.progressTopic]);
  }

  /** Whether the group still knows this process as that member. */
  isMember(memberId: string): boolean {
    const now = addon.membership(this.connection.name);
    return now.memberId === memberId && now.generation >= 0 && !now.isLost;
  }

  /** With a client of its own: librdkafka's admin calls keep asking the first coordinator that they found. */
  async describe(): Promise<GroupDescription> {
    const { access, names } = this;
    const properties = connectionOf(access.properties);
    const asker = await connect({ ...access, Client: Kafka.Producer, properties, fixed: { global: {} } });
    return describeGroup(asker, names.group).finally(() => disconnect(asker.client));
  }

  /** A consumer that may not join its group would only try again and again. */
  async requireAccess(): Promise<void> {
    const resource = { kind: 'group', name: this.names.group } as const;
    const { allowed } = await needing('Read', resource, this.describe());
    requirePermissions(['Read'], resource, allowed);
  }

  async hasUnlikeMembers(): Promise<boolean> {
    const { members } = await this.describe();
    return members.some(
      ({ clientId }) => (DIVISION_IN_CLIENT_ID.exec(clientId)?.[1] ?? this.division) !== this.division,
    );
  }

  /** Every revocation must have been answered. If the group is out of reach, the session times out instead. */
  async close(): Promise<void> {
    this.isClosed = true;
    wakeListeners.delete(this.wake);
    addon.closeReader(this.reader);
    await endsWithin(REQUEST_TIMEOUT_MS, disconnect(this.connection.client));
  }

  /** librdkafka goes on when it is answered, and needs none of the partitions in the answer. */
  private rebalance({ code }: LibrdKafkaError, partitions: readonly TopicPartition[]): void {
    const { client, name } = this.connection;
    const slots = partitions.map(({ partition }) => partition);
    const letGo = () => void client.incrementalUnassign([]);
    if (this.isClosed) return ignoringClosed(letGo);

    const { memberId, isLost } = addon.membership(name);
    if (code !== ERRORS.ERR__ASSIGN_PARTITIONS) return this.listener?.onRevoked(slots, isLost, letGo);
    this.assignedTo = memberId;
    client.incrementalAssign([]);
    this.listener?.onAssigned(slots);
  }

  /** librdkafka gets over the others by itself, and logs them. */
  private check({ code, reason }: PartitionFailure): void {
    const { group } = this.names;
    if (code === ERRORS.ERR_GROUP_AUTHORIZATION_FAILED) {
      this.listener?.onFailure(missingPermission(['Read'], { kind: 'group', name: group }));
    } else if (FINAL_ERRORS.has(code)) {
      this.listener?.onFailure(new JobError(`cannot be a member of group '${group}': ${reason}`));
    }
  }
}

const FINAL_ERRORS = new Set<unknown>([
  ERRORS.ERR__FATAL,
  ERRORS.ERR_INVALID_SESSION_TIMEOUT,
  ERRORS.ERR_INCONSISTENT_GROUP_PROTOCOL,
  ERRORS.ERR_GROUP_MAX_SIZE_REACHED,
  ERRORS.ERR_TOPIC_AUTHORIZATION_FAILED,
]);

function ignoringClosed(answer: () => void): void {
  try {
    answer();
  } catch {
    // The client is already gone, and waits for nothing.
  }
}
