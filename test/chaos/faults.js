// The faults. Each resolves at its end, from which the job has to recover, and throws if it could not be brought about.
import { existsSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../support/millrace.js';
import { Api } from './protocol.js';

/** The jobs' default, and the brokers' is a little less. */
const SESSION_TIMEOUT_MS = 10_000;
/** How long a commit is held for a client that neither gives up nor goes on. */
const LONGEST_HOLD_MS = 20_000;

const pastSession = (random) => SESSION_TIMEOUT_MS + random.between(1500, 4000);
const isCommit = ({ api }) => api === Api.END_TXN;
const isTransactionalWrite = ({ api, isTransactional }) => api === Api.PRODUCE && isTransactional;
const isTakeover = ({ api, isTransactional }) => api === Api.INIT_PRODUCER_ID && isTransactional;
const from = (clientId, matches) => (request) => request.clientId === clientId && matches(request);

/** A process that has work, at some moment between two checkpoints. */
async function activeProcess(job, random) {
  const commit = await job.catchNext('a commit', isCommit);
  await commit.forward();
  await sleep(random.between(0, 1000));
  return commit.clientId;
}

async function replace(job, clientId) {
  await job.fleet.kill(clientId);
  job.fleet.start();
}

/** Lets a held commit go once a later transaction has records, so that it would commit half of that one. */
async function deliverIntoNextTransaction(job, commit, isWriter) {
  const write = await job.proxy.catchNext(
    (request) => isWriter(request) && isTransactionalWrite(request),
    LONGEST_HOLD_MS,
  );
  await write?.forward();
  await commit.forward();
  commit.link.cut();
}

/** Each is called with a job and a source of seeded choices. */
export const JOB_FAULTS = {
  async 'kill -9'(job, random) {
    await replace(job, await activeProcess(job, random));
  },

  async 'kill -9 during a commit'(job, random) {
    const api = random.pick([Api.TXN_OFFSET_COMMIT, Api.END_TXN, Api.END_TXN]);
    const request = await job.catchNext('a commit', (other) => other.api === api || isCommit(other));
    request.dropsReply = true;
    if (random.chance(0.5)) await request.forward();
    await replace(job, request.clientId);
  },

  async 'kill -9, and its commit arrives late'(job, random) {
    const commit = await job.catchNext('a commit', isCommit);
    commit.link.lingers = true;
    await replace(job, commit.clientId);
    // It arrives just before the next owner of the work announces itself, or while that one restores.
    const takeover = await job.catchNext('a takeover', isTakeover);
    if (random.chance(0.3)) await commit.forward();
    takeover.forward();
    await sleep(random.between(0, 1000));
    await commit.forward();
    commit.link.cut();
  },

  async 'kill -9 with output undelivered'(job, random) {
    const isOutput = ({ api, frame }) => api === Api.PRODUCE && frame.includes(job.topics.output);
    const { clientId } = await job.catchNext('output', isOutput);
    const restore = job.proxy.divert(from(clientId, isOutput), () => {});
    // A sound job commits nothing meanwhile but what it had delivered before. The second commit would be unsound.
    for (let count = 0; count < 2; count++) {
      const commit = await job.proxy.catchNext(from(clientId, isCommit), job.holdMs + random.between(0, 1000));
      if (commit === undefined) break;
      await commit.forward();
    }
    await replace(job, clientId);
    restore();
  },

  async 'kill -9 during a restore'(job, random) {
    const active = await activeProcess(job, random);
    const takingOver = job.catchNext('a takeover', isTakeover);
    const stopping = job.fleet.stop(active);
    job.fleet.start();
    const init = await takingOver;
    // It dies as it begins to read its checkpoint, or once it has and turns to its input.
    const isReached = random.pick([({ api }) => api === Api.FETCH, ({ frame }) => frame.includes(job.topics.events)]);
    const reaching = job.catchNext('a restore', from(init.clientId, isReached));
    init.forward();
    await reaching;
    await replace(job, init.clientId);
    await stopping;
  },

  async 'SIGSTOP past the session timeout'(job, random) {
    // It is stopped with one of these sent and not yet answered, or between two checkpoints.
    const matches = random.pick([isCommit, isTransactionalWrite, undefined]);
    const request = matches && (await job.catchNext('a transaction', matches));
    const clientId = request?.clientId ?? (await activeProcess(job, random));
    job.fleet.signal(clientId, 'SIGSTOP');
    request?.forward();
    await sleep(pastSession(random));
    job.fleet.signal(clientId, 'SIGCONT');
  },

  async 'a worker dies'(job) {
    writeFileSync(job.fleet.deathOrder, '');
    await eventually('a worker has died', () => !existsSync(job.fleet.deathOrder));
  },

  async 'leaders and coordinators move'(job) {
    await job.brokers.moveLeaders((topic) => topic.includes(job.name) || topic.startsWith('__'));
  },

  async 'connections delayed'(job, random) {
    const clientId = await activeProcess(job, random);
    const delayMs = random.between(300, 600);
    job.proxy.delays.set(clientId, () => sleep(delayMs));
    // A slow link must not stop the job, so it stays slow until a whole checkpoint has passed over it.
    for (let count = 0; count < 2; count++)
      await (await job.catchNext('a commit over a slow link', isCommit)).forward();
    job.proxy.delays.delete(clientId);
  },

  async 'connections stalled past the session timeout'(job, random) {
    const clientId = await activeProcess(job, random);
    const stall = sleep(pastSession(random));
    job.proxy.delays.set(clientId, () => stall);
    await stall;
    job.proxy.delays.delete(clientId);
  },

  async 'connections cut'(job, random) {
    const clientId = await activeProcess(job, random);
    const restore = job.proxy.divert(
      from(clientId, () => true),
      ({ link }) => link.cut(),
    );
    job.proxy.cutAll(clientId);
    await sleep(random.chance(0.25) ? pastSession(random) : random.between(0, 4000));
    restore();
  },

  async "a commit's reply is lost"(job, random) {
    const commit = await job.catchNext('a commit', isCommit);
    commit.dropsReply = true;
    await commit.forward();
    if (random.chance(0.5)) await Promise.race([commit.link.abandoned, sleep(pastSession(random))]);
    commit.link.cut();
  },

  async 'a commit arrives after its client gave up'(job, random) {
    const commit = await job.catchNext('a commit', isCommit);
    commit.link.lingers = true;
    // The client gives up because the connection breaks, or because it has waited too long.
    if (random.chance(0.3)) await Promise.race([commit.link.abandoned, sleep(pastSession(random))]);
    commit.link.cutClient();
    await deliverIntoNextTransaction(job, commit, ({ clientId }) => clientId === commit.clientId);
  },

  async 'a process is added'(job) {
    const clientId = job.fleet.start();
    const joining = await job.catchNext(
      'a new member',
      from(clientId, ({ api }) => api === Api.SYNC_GROUP),
    );
    await joining.forward();
  },

  async 'a process is removed'(job, random) {
    await job.fleet.stop(await activeProcess(job, random));
  },

  async 'a partition is added'(job) {
    const { feed, topics, brokers } = job;
    const partition = feed.partitions;
    await brokers.cluster.growTopic(topics.events, partition + 1);
    const endedAtMs = performance.now();
    // Rows in a partition that the job has yet to find would rightly be late, so time stands still until it has.
    feed.isTimeHeld = true;
    await job.untilWritable(partition);
    feed.partitions++;
    await eventually('the new partition is read', async () => {
      await sleep(500);
      return (await brokers.cluster.committed(job.name, topics.events))[partition] > 0;
    });
    feed.isTimeHeld = false;
    return endedAtMs;
  },
};

export const BROKER_KILL = 'a broker is killed';

/**
 * Kills a job's coordinator of transactions, or that of its group, as it is handed a part of a commit. The fault ends
 * when the others have taken its partitions. Gives the node, without which the jobs have to recover.
 */
export async function killBroker(job, random) {
  await job.brokers.untilInSync();
  const api = random.pick([Api.END_TXN, Api.TXN_OFFSET_COMMIT]);
  const commit = await job.catchNext('a commit', (request) => request.api === api);
  const { node } = commit.link;
  await Promise.race([commit.forward(), sleep(random.between(0, 10))]);
  await node.kill();
  await sleep(pastSession(random));
  return node;
}
