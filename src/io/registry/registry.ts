import { setTimeout as sleep } from 'node:timers/promises';
import type { RegistryAccess } from '../../formats/registry/use.js';
import { hideFilledValues } from '../../sql/secrets.js';
import { JobError } from '../job-error.js';
import type { PemMaterial } from '../key-stores/pem-material.js';
import type { Log } from '../log.js';
import { type Ask, Connection } from './connection.js';
import { type Fault, faultOf } from './faults.js';
import { StoppedWaiting } from './registries.js';

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 5000;
const WARNING_INTERVAL_MS = 60_000;

export interface RegistryContext {
  readonly table: string;
  readonly log: Log;
  /** No pause is begun or finished after this. */
  readonly stopping: AbortSignal;
  /** No request is either. */
  readonly closing: AbortSignal;
}

/** The registry has understood a request, and says no. */
export class Verdict extends Error {
  constructor(readonly fault: Fault) {
    super(fault.reason);
  }
}

/** The servers of one registry. A request goes to each in turn, again and again, until one answers. */
export class Registry {
  private current = 0;
  private connection: Connection | undefined;

  constructor(
    private readonly access: RegistryAccess,
    private readonly material: PemMaterial,
    private readonly context: RegistryContext,
  ) {}

  /** Such as "the schema registry http://host:8081 of table 't'". */
  get name(): string {
    return `the schema registry ${hideFilledValues(this.access.servers[this.current].url)} of table '${this.context.table}'`;
  }

  /** One at a time. It throws a Verdict, a JobError or StoppedWaiting. */
  async request<Answer>(ask: Ask<Answer>): Promise<Answer> {
    const { servers } = this.access;
    const { log, closing } = this.context;
    let warnedAtMs: number | undefined;
    for (let tries = 1; !closing.aborted; tries++) {
      try {
        this.connection ??= new Connection(servers[this.current], this.access, this.material);
        const answer = await this.connection.ask(ask, closing);
        if (warnedAtMs !== undefined) log.info(`${this.name} answers`);
        return answer;
      } catch (error) {
        const fault = faultOf(error);
        if (fault.kind !== 'down') throw this.errorOf(fault);
        if (!closing.aborted && performance.now() - (warnedAtMs ?? -Infinity) >= WARNING_INTERVAL_MS) {
          log.warn(`${this.name} is out of reach: ${fault.reason}; the job waits, and tries again`);
          warnedAtMs = performance.now();
        }
      }
      this.close();
      this.current = (this.current + 1) % servers.length;
      if (tries % servers.length === 0) await this.pause(tries / servers.length);
    }
    throw new StoppedWaiting();
  }

  /** For an answer that no registry gives. */
  foreignAnswer(what: string): JobError {
    return new JobError(
      `${this.name} does not answer as a registry does (${what}); check '${this.access.optionPrefix}url'`,
    );
  }

  close(): void {
    this.connection?.close();
    this.connection = undefined;
  }

  /** The jitter keeps jobs that lost the registry together from coming back together. */
  private async pause(round: number): Promise<void> {
    const pauseMs = Math.min(FIRST_PAUSE_MS * 2 ** (round - 1), LONGEST_PAUSE_MS) * (0.5 + Math.random() / 2);
    await sleep(pauseMs, undefined, { signal: this.context.stopping }).catch(() => {
      throw new StoppedWaiting();
    });
  }

  private errorOf(fault: Fault): Error {
    const { optionPrefix: prefix } = this.access;
    switch (fault.kind) {
      case 'denied':
        return new JobError(
          `${this.name} denies access (${fault.reason}); ` +
            `check '${prefix}basic-auth.*' or '${prefix}bearer-auth.*', and the rights of that account`,
        );
      case 'untrusted':
        return new JobError(
          `TLS with ${this.name} fails (${fault.reason}); ` +
            `check '${prefix}url', '${prefix}ssl.truststore.location' and '${prefix}ssl.keystore.location'`,
        );
      case 'foreign':
        return this.foreignAnswer(fault.reason);
      default:
        return new Verdict(fault);
    }
  }
}
