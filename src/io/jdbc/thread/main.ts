// The entry point of the thread that talks to databases. Drivers work row by row, which the main thread must not.
import { type MessagePort, parentPort } from 'node:worker_threads';
import { JobError } from '../../job-error.js';
import type { Log } from '../../log.js';
import {
  type Call,
  DatabaseCounts,
  type Failure,
  type Opening,
  type Remark,
  type Reply,
  type Use,
} from '../messages.js';
import { Finder } from './finder.js';
import { Link } from './link.js';
import { Scanner } from './scanner.js';
import { Writer } from './writer.js';

interface Service {
  serve(request: never): Promise<unknown>;
}

function openService(use: Use, link: Link): Promise<Service> {
  if (use.role === 'sink') return Writer.open(use.endpoint, link);
  return use.role === 'lookup' ? Finder.open(use.endpoint, link) : Scanner.open(use.endpoint, link);
}

function logThrough(port: MessagePort): Log {
  const at = (level: Remark['level']) => (message: string) => port.postMessage({ level, message } satisfies Remark);
  return { info: at('info'), warn: at('warn'), error: at('error') };
}

const failureOf = (error: Error): Failure => ({
  message: error.message,
  stack: error instanceof JobError ? undefined : error.stack,
});

function serveTable({ use, table, port }: Opening): void {
  const link = new Link(use.endpoint, table, logThrough(port));
  let service: Service;

  async function handle(call: Call): Promise<unknown> {
    if (call.method === 'serve') return service.serve(call.request as never);
    if (call.method === 'open') service = await openService(use, link);
    else link.close();
    return undefined;
  }

  function reply(outcome: Omit<Reply, 'counts'>): void {
    port.postMessage({ ...outcome, counts: link.counts } satisfies Reply);
    link.counts = new DatabaseCounts();
  }

  port.on('message', (call: Call) => {
    handle(call).then(
      (result) => reply({ id: call.id, result }),
      (error: Error) => reply({ id: call.id, failure: failureOf(error) }),
    );
  });
}

parentPort?.on('message', serveTable);
