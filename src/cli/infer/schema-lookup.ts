import type { Schema, SchemaAnswer, SchemaRequest } from '../../formats/registry/schema.js';
import { readAccess } from '../../formats/registry/access.js';
import { JobError } from '../../io/job-error.js';
import type { Log } from '../../io/log.js';
import { openRegistries } from '../../io/open.js';
import { type OpenRegistries, StoppedWaiting } from '../../io/registry/registries.js';
import { GivenOptions } from '../../options/given-options.js';
import { optionPairs } from '../cluster-flags.js';
import { noticePrinter } from '../render-diagnostic.js';

/** A job waits for a registry that is down, but a person should not. */
const PATIENCE_MS = 5000;
const STILL_WAITING = '; the job waits, and tries again';

/** The registry that the flags name. A schema is fetched once. */
export class SchemaLookup {
  private readonly answers = new Map<number, SchemaAnswer>();
  private registries: OpenRegistries | undefined;
  private outage: string | undefined;

  /** `options` are those of a format, without their prefix. */
  static async open(options: ReadonlyMap<string, string>, table: string, log: Log): Promise<SchemaLookup> {
    const pairs = optionPairs(options, '--registry-option');
    const given = new GivenOptions(pairs, pairs[0].key.at);
    const request = { given, prefix: '', fields: [], role: 'source', notify: noticePrinter() } as const;
    const access = readAccess(request, (given.get('url') as (typeof pairs)[number]).value);
    given.refuseUnknown();

    const lookup = new SchemaLookup();
    const warn = (message: string) => {
      if (message.includes(STILL_WAITING)) lookup.outage = message.replace(STILL_WAITING, '');
      else log.warn(message);
    };
    lookup.registries = await openRegistries([{ access, registration: undefined, table }], { ...log, warn });
    return lookup;
  }

  async fetch(request: SchemaRequest): Promise<SchemaAnswer> {
    const { id } = request;
    const answer = this.answers.get(id) ?? (await this.ask(id));
    this.answers.set(id, answer);
    return { ...answer, ...request };
  }

  /** Those that the registry has. */
  async schemasOf(ids: readonly number[]): Promise<Map<number, Schema>> {
    const schemas = new Map<number, Schema>();
    for (const id of ids) {
      const answer = await this.fetch({ slot: 0, id });
      if ('schema' in answer) schemas.set(id, answer.schema);
    }
    return schemas;
  }

  close(): void {
    this.registries?.close();
  }

  private async ask(id: number): Promise<SchemaAnswer> {
    const registries = this.registries as OpenRegistries;
    const timer = setTimeout(() => registries.close(), PATIENCE_MS);
    try {
      return await registries.fetch({ slot: 0, id });
    } catch (error) {
      throw error instanceof StoppedWaiting
        ? new JobError(this.outage ?? 'the schema registry does not answer')
        : error;
    } finally {
      clearTimeout(timer);
    }
  }
}
