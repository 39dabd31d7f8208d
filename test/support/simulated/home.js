// A process's clients of its home cluster. They keep the promises of `Home` in the way that the real ones do.
import assert from 'node:assert';
import { ProgressTable } from '#dist/io/checkpoint/progress-records.js';
import { readWholeHeads } from '#dist/io/checkpoint/read-progress.js';
import { Interrupted } from '#dist/io/job-error.js';
import { SlotFence } from '#dist/io/kafka/job/fence.js';
import { pack, unpack } from '../offline.js';
import { Refusal } from './kafka.js';

const HEARTBEAT_MS = 3000;

class Transactions {
  #isClosed = false;
  #mayAbort = true;
  #isCommitting = false;
  #runningCall;

  constructor(process, producer, fence) {
    Object.assign(this, { process, producer, fence, cluster: process.cluster, link: process.connect() });
  }

  async openSink({ topics: [topic], flush }) {
    const write = ({ packed }) => {
      assert(!this.#isCommitting, 'output was written during a commit');
      return this.#write(unpack(packed), () => this.cluster.topic(topic)[0]);
    };
    return this.process.sinkOf(write, flush);
  }

  async commit({ progress, state }) {
    const { process, cluster, producer } = this;
    assert(!this.#isCommitting, 'two commits overlap');
    this.#isCommitting = true;
    const stateRecords = state.flatMap(({ packed }) => unpack(packed));
    for (const { key, value } of [...stateRecords, ...progress])
      assert(key.length + (value?.length ?? 0) <= process.chunkBytes);
    await Promise.all([
      this.#write(stateRecords, () => cluster.state),
      this.#write(progress, ({ slot }) => cluster.progress[slot]),
    ]);
    await process.pass('the heads are written');
    await this.fence.pass(progress, (_offsets, { member }) => this.#call(() => cluster.sendOffsets(producer, member)));
    await process.pass('the offsets are sent');

    this.#requireOpen();
    this.#mayAbort = false;
    const end = () => cluster.endTransaction(producer, false);
    if (process.suffers('a delayed commit')) {
      this.#sendLate(end);
      throw new Interrupted('the commit got no answer');
    }
    await this.#call(end);
    if (process.suffers('a lost commit reply')) throw new Interrupted('the commit got no answer');
    await process.pass('the commit is answered');
    if (process.suffers('a doubled commit')) {
      this.#sendLate(end);
      return new Interrupted('a commit had to be sent twice');
    }
    this.#requireOpen();
    this.#mayAbort = true;
    this.#isCommitting = false;
  }

  async close() {
    this.#isClosed = true;
    await this.#runningCall?.catch(() => {});
    if (this.#mayAbort) await this.link.request(() => this.cluster.endTransaction(this.producer, true)).catch(() => {});
  }

  #sendLate(request) {
    const { world } = this.cluster;
    world.after(world.below(5000), () => {
      try {
        request();
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
      }
    });
  }

  #requireOpen() {
    if (this.#isClosed) throw new Interrupted('the transaction was given up');
  }

  async #write(records, partitionOf) {
    this.#requireOpen();
    const isRefused = this.process.suffers('a refused record');
    await this.link.request(() => {
      for (const record of records.slice(0, isRefused ? records.length >> 1 : undefined))
        this.cluster.produce(this.producer, partitionOf(record), { key: record.key, value: record.value });
      if (isRefused) throw new Refusal('not enough replicas');
    });
  }

  async #call(request) {
    this.#requireOpen();
    await (this.#runningCall = this.link.request(request));
    this.#requireOpen();
  }
}

export class Home {
  #member;
  #listener;
  #slots = new Set();
  #isClosed = false;

  constructor(process) {
    const { cluster, chunkBytes } = process;
    const { slotCount, tombstoneRetentionMs } = cluster;
    Object.assign(this, { process, cluster, chunkBytes, slotCount, tombstoneRetentionMs, link: process.connect() });
    /** What the real fence needs of a group's client. */
    this.group = {
      assignedTo: undefined,
      isMember: (member) => member === this.#member,
      connection: { client: { member: undefined } },
    };
  }

  join(listener) {
    const { process, cluster, link } = this;
    const hear = (news) => link.notify(() => this.#isClosed || news());
    const member = {
      assign: (slots) => hear(() => this.#take(member, slots)),
      revoke: (slots, letGo) => hear(() => this.#giveBack(slots, false, () => void link.request(letGo))),
      // It works on as before until its next heartbeat is refused.
      expel: () => hear(() => process.after(cluster.world.below(HEARTBEAT_MS), () => hear(() => this.#rejoin()))),
    };
    this.#listener = listener;
    this.#member = this.group.connection.client.member = member;
    void link.request(() => {
      cluster.group.join(member);
      cluster.group.silence(member, process.silentForMs);
    });
  }

  fallSilent(durationMs) {
    this.cluster.group.silence(this.#member, durationMs);
  }

  hasUnlikeMembers() {
    return this.link.request(() => false);
  }

  async openTransactions(timeoutMs) {
    const { process, cluster } = this;
    const fence = new SlotFence(this.group, 'job.progress', new Map());
    const id = this.slotCount === 1 ? 'job' : process.name;
    await process.pass('the producer is about to start');
    return new Transactions(process, await this.link.request(() => cluster.initTransactions(id, timeoutMs)), fence);
  }

  async readProgress(slots, signal) {
    const table = new ProgressTable('job.progress');
    const partitions = slots.map((slot) => this.cluster.progress[slot]);
    const cursors = slots.map(() => ({ next: 0 }));
    const readUntil = async (ends) => {
      for (const [index, slot] of slots.entries()) {
        const take = (records) => records.forEach(({ key, value }) => table.add({ slot, key, value }));
        await this.#read(partitions[index], cursors[index], ends[index], take, signal);
      }
    };
    const askEnds = () => this.link.request(() => partitions.map(({ stableEnd }) => stableEnd));
    const ends = await this.link.request(() => partitions.map(this.endOf));
    await readWholeHeads({ askEnds, readUntil }, table, slots, ends);
    await this.process.pass('the heads are read');
    return slots.map((slot) => table.progressOf(slot));
  }

  /** Past an open transaction too. */
  endOf({ end }) {
    return end;
  }

  async openStateLog() {
    const { state } = this.cluster;
    const cursor = { next: 0 };
    const catchUp = async (take, signal) => {
      const end = await this.link.request(() => state.end);
      const takeRecords = async (records) => {
        await take(pack(records));
        await this.process.pass('a batch of state is read');
      };
      await this.#read(state, cursor, end, takeRecords, signal);
    };
    return { catchUp, close: async () => {} };
  }

  async close() {
    this.#isClosed = true;
    await this.link.request(() => this.cluster.group.leave(this.#member));
  }

  async #read(partition, cursor, end, take, signal) {
    const { process } = this;
    while (cursor.next < end) {
      signal.throwIfAborted();
      const count = 1 + process.world.below(process.maxFetchRecords);
      const { records, next } = await this.link.request(() => partition.read(cursor.next, count));
      const hasMoved = next > cursor.next;
      cursor.next = next;
      if (records.length > 0) await take(records);
      if (!hasMoved) await process.sleep(250);
    }
  }

  #take(member, slots) {
    if (member !== this.#member) return;
    this.group.assignedTo = member;
    for (const slot of slots) this.#slots.add(slot);
    this.#listener.onAssigned(slots);
  }

  #giveBack(slots, isLost, letGo) {
    for (const slot of slots) this.#slots.delete(slot);
    this.#listener.onRevoked(slots, isLost, letGo);
  }

  #rejoin() {
    this.#member = undefined;
    this.#giveBack([...this.#slots], true, () => this.#isClosed || this.join(this.#listener));
  }
}
