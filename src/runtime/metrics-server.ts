import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Registry } from 'prom-client';
import { JobError } from '../io/job-error.js';
import { BrokerStats } from '../io/kafka/broker-stats.js';
import { hideFilledValues } from '../sql/secrets.js';
import { STUCK_AFTER_SECONDS, type Verdict, liveness, readiness } from './health.js';
import { type Observed, createRegistry } from './metrics.js';

export interface ListenAddress {
  readonly host: string;
  readonly port: number;
}

export interface MetricsServer {
  readonly url: string;
  close(): void;
}

/** Longer than any scrape interval, so that a connection is not closed just as a request comes on it. */
const KEEP_ALIVE_MS = 6 * 60_000;

interface Answer {
  readonly status: number;
  readonly text: string;
  readonly contentType?: string;
}

const answerOf = ({ isGood, reason }: Verdict): Answer => ({ status: isGood ? 200 : 503, text: `${reason}\n` });

function answerHealth({ stats }: Observed, query: URLSearchParams): Answer {
  const seconds = Number(query.get('stuck-after') ?? STUCK_AFTER_SECONDS);
  if (seconds > 0) return answerOf(liveness(stats, seconds));
  return { status: 400, text: 'stuck-after takes a number of seconds above 0\n' };
}

async function answer(job: Observed, registry: Registry, url: string): Promise<Answer> {
  const [path, query] = url.split('?');
  switch (path) {
    case '/metrics':
      return { status: 200, text: await registry.metrics(), contentType: registry.contentType };
    case '/healthz':
      return answerHealth(job, new URLSearchParams(query));
    case '/readyz':
      return answerOf(readiness(job.stats));
    default:
      return { status: 404, text: 'The metrics are at /metrics, and the probes at /healthz and /readyz\n' };
  }
}

export async function serveMetrics(job: Observed, { host, port }: ListenAddress): Promise<MetricsServer> {
  const registry = createRegistry(job);
  job.stats.brokers ??= new BrokerStats();
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (request, response) => {
    void answer(job, registry, request.url ?? '')
      .catch((error: Error): Answer => ({ status: 500, text: `${hideFilledValues(error.message)}\n` }))
      .then(({ status, text, contentType = 'text/plain' }) =>
        response.writeHead(status, { 'content-type': contentType }).end(text),
      );
  });

  const shownHost = host.includes(':') ? `[${host}]` : host;
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    throw new JobError(`cannot serve metrics on ${shownHost}:${port}: ${(error as Error).message}`);
  }
  return {
    url: `http://${shownHost}:${(server.address() as AddressInfo).port}/metrics`,
    close: () => server.close().closeAllConnections(),
  };
}
