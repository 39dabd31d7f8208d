import { createRequire } from 'node:module';
import { MessageChannel, type MessagePort, Worker } from 'node:worker_threads';
import { JobError } from '../job-error.js';
import type { Log } from '../log.js';
import type { Call, DatabaseCounts, Opening, Remark, Reply, Services, Use } from './messages.js';

export interface DatabaseContext {
  readonly table: string;
  readonly log: Log;
  /** Ends the wait for a database that cannot be reached at the start. */
  readonly signal?: AbortSignal | undefined;
  readonly onCounts?: ((counts: DatabaseCounts) => void) | undefined;
}

type Role = Use['role'];

/** One thread serves all tables of the process, and lives as long as any is open. */
class DatabaseThread {
  private static current: DatabaseThread | undefined;
  readonly worker = new Worker(createRequire(import.meta.url).resolve('#dist/bundle/databases.js'));
  private readonly users = new Set<(error: Error) => void>();

  private constructor() {
    this.worker.on('error', (error: NodeJS.ErrnoException) => {
      const isFull = error.code === 'ERR_WORKER_OUT_OF_MEMORY';
      const advice = "the databases' thread ran out of memory; give each lookup cache a lower 'max-rows'";
      if (DatabaseThread.current === this) DatabaseThread.current = undefined;
      for (const onDeath of this.users) onDeath(isFull ? new JobError(advice) : error);
    });
  }

  static join(onDeath: (error: Error) => void): DatabaseThread {
    DatabaseThread.current ??= new DatabaseThread();
    DatabaseThread.current.users.add(onDeath);
    return DatabaseThread.current;
  }

  async leave(onDeath: (error: Error) => void): Promise<void> {
    this.users.delete(onDeath);
    if (this.users.size > 0) return;
    if (DatabaseThread.current === this) DatabaseThread.current = undefined;
    await this.worker.terminate();
  }
}

interface Pending {
  resolve(result: unknown): void;
  reject(error: Error): void;
}

/** The main thread's end of a table that the thread of the databases serves. */
export class RemoteTable<Served extends Role> {
  private readonly pending = new Map<number, Pending>();
  private readonly port: MessagePort;
  private readonly thread: DatabaseThread;
  private nextId = 0;
  private failure: Error | undefined;

  private constructor(
    use: Use,
    private readonly context: DatabaseContext,
  ) {
    const { port1, port2: port } = new MessageChannel();
    this.port = port1.on('message', (message: Reply | Remark) => this.receive(message));
    this.thread = DatabaseThread.join(this.fail);
    this.thread.worker.postMessage({ use, table: context.table, port } satisfies Opening, [port]);
  }

  /** Resolves once the database has been reached, and has the table and its columns. */
  static async open<Served extends Role>(use: Use & { role: Served }, context: DatabaseContext) {
    const { signal } = context;
    signal?.throwIfAborted();
    const remote = new RemoteTable<Served>(use, context);
    const giveUp = () => remote.rejectPending(signal?.reason as Error);
    signal?.addEventListener('abort', giveUp);
    try {
      await remote.call({ id: remote.nextId++, method: 'open' });
      return remote;
    } catch (error) {
      await remote.close();
      throw error;
    } finally {
      signal?.removeEventListener('abort', giveUp);
    }
  }

  /** The `moved` buffers go to the other thread. */
  ask(request: Parameters<Services[Served]>[0], moved: ArrayBuffer[] = []): Promise<ReturnType<Services[Served]>> {
    return this.call({ id: this.nextId++, method: 'serve', request }, moved) as Promise<ReturnType<Services[Served]>>;
  }

  /** What is under way is given up, and never settles. */
  async close(): Promise<void> {
    this.pending.clear();
    await this.call({ id: this.nextId++, method: 'close' }).catch(() => {});
    this.port.close();
    await this.thread.leave(this.fail);
  }

  private call(call: Call, moved: ArrayBuffer[] = []): Promise<unknown> {
    if (this.failure !== undefined) return Promise.reject(this.failure);
    this.port.postMessage(call, moved);
    return new Promise((resolve, reject) => this.pending.set(call.id, { resolve, reject }));
  }

  private receive(message: Reply | Remark): void {
    if ('level' in message) return this.context.log[message.level](message.message);
    const { id, counts, result, failure } = message;
    const pending = this.pending.get(id);
    this.pending.delete(id);
    this.context.onCounts?.(counts);
    if (failure === undefined) pending?.resolve(result);
    else
      pending?.reject(
        failure.stack === undefined ? new JobError(failure.message) : Object.assign(new Error(), failure),
      );
  }

  private rejectPending(error: Error): void {
    for (const pending of this.pending.values()) pending.reject(error);
    this.pending.clear();
  }

  private readonly fail = (error: Error): void => {
    this.failure = error;
    this.rejectPending(error);
  };
}
