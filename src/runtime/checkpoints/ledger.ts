import { isDeepStrictEqual } from 'node:util';
import type { RecordOrigin } from '../../batch/packed-layout.js';
import {
  type Head,
  type Skip,
  type SlotProgress,
  type StageTime,
  type StoredTable,
  slotOf,
} from '../../io/checkpoint/head.js';
import { type ProgressRecord, headRecords, skipRecord, tombstoneOf } from '../../io/checkpoint/progress-records.js';
import type { Place, Resumption, Source } from '../../io/source.js';
import type { StoredOperator } from '../../plan/operator-identity.js';
import type { RestoredTime, SourceTime } from '../time/source-time.js';
import type { TableNames } from './table-names.js';
import { TableLedger } from './table-ledger.js';

/** Where the sources stood at a barrier. */
export interface Cut {
  readonly tables: readonly StoredTable[];
  /** For each source, in its own terms. */
  readonly positions: readonly (readonly RecordOrigin[])[];
}

export interface LedgerParts {
  readonly slotCount: number;
  /** What is stored in each slot that this process works on. */
  readonly progress: ReadonlyMap<number, SlotProgress>;
  /** For each source. */
  readonly tableNames: readonly TableNames[];
  /** For each stage. */
  readonly operators: readonly StoredOperator[];
  readonly cutOverMs?: number | undefined;
}

export interface Gathered {
  readonly stages: readonly StageTime[];
  readonly takenAtMs: number;
  readonly chunkBytes: number;
  /** Whether the transaction has state or output. Then it has a head too, which the next owner's read waits at. */
  readonly hasOthers: boolean;
}

const isAt = (one: Place, other: Place): boolean => one.topic === other.topic && one.partition === other.partition;

/** Turns the heads that were restored into where each source begins, and each barrier into the next heads. */
export class Ledger {
  readonly tables: readonly TableLedger[];
  private readonly heads = new Map<number, Head>();
  private readonly retired = new Map<number, StoredTable[]>();
  private skips: readonly Skip[];
  private readonly slotsOfTopics = new Map<string, number>();

  constructor(private readonly parts: LedgerParts) {
    const { progress, tableNames } = parts;
    for (const [slot, { head }] of progress) {
      if (head === undefined) continue;
      const isInUse = (table: StoredTable) => tableNames.some((names) => storedIn(head, names) === table);
      this.heads.set(slot, head);
      const retired = head.tables.filter((table) => !isInUse(table)).map((table) => ({ ...table, isRetired: true }));
      this.retired.set(slot, retired);
    }
    const heads = [...this.heads.values()];
    const partsOf = (names: TableNames) => heads.flatMap((head) => storedIn(head, names) ?? []);
    this.tables = tableNames.map((names) => new TableLedger(names.name, partsOf(names)));
    this.skips = [...progress.values()].flatMap(({ skips }) => skips);
  }

  resumptionOf(source: number): Omit<Resumption, 'adviceOnSkipping'> {
    const { progress, tableNames } = this.parts;
    return {
      isKnown: (place) => {
        const head = progress.get(this.slotOf(place))?.head;
        return head !== undefined && storedIn(head, tableNames[source]) !== undefined;
      },
      offsetOf: (place) => this.tables[source].offsetOf(place),
      owns: (place) => progress.has(this.slotOf(place)),
      skipsIn: (place) => this.skips.filter((skip) => isAt(skip, place)).map(({ offset }) => offset),
    };
  }

  restoredTimes(sources: readonly Source[]): RestoredTime[] {
    return this.tables.map((table, index) => table.restoredTime(sources[index]));
  }

  /** Undefined while no checkpoint can be taken. */
  cut(sources: readonly Source[], times: readonly SourceTime[]): Cut | undefined {
    const cuts = this.tables.flatMap((table, index) => table.cut(sources[index], times[index]) ?? []);
    if (cuts.length < sources.length) return undefined;
    return { tables: cuts.map(({ table }) => table), positions: cuts.map(({ positions }) => positions) };
  }

  /** The heads that differ from the last ones, and tombstones for the skips that are passed. */
  recordsOf(cut: Cut, { stages: times, takenAtMs, chunkBytes, hasOthers }: Gathered): ProgressRecord[] {
    const { operators, cutOverMs } = this.parts;
    const stages = operators.map((operator, stage) => ({ ...times[stage], operator }));
    const contents = [...this.parts.progress.keys()].map((slot) => ({ slot, tables: this.tablesIn(slot, cut) }));
    const changed = contents.filter(({ slot, tables }) => {
      const last = this.heads.get(slot);
      return !isDeepStrictEqual([tables, stages], [last?.tables, last?.stages]);
    });
    const number = 1 + Math.max(0, ...[...this.heads.values()].map((head) => head.number));
    const records = (changed.length === 0 && hasOthers ? contents : changed).flatMap(({ slot, tables }) => {
      const head = { number, takenAtMs, tables, stages, ...(cutOverMs !== undefined && { cutOverMs }) };
      this.heads.set(slot, head);
      return headRecords(slot, head, chunkBytes);
    });
    return records.length === 0 ? [] : [...records, ...this.dropPassedSkips(cut)];
  }

  private tablesIn(slot: number, cut: Cut): StoredTable[] {
    const own = cut.tables.map((table) => ({
      ...table,
      positions: table.positions.filter((position) => this.slotOf(position) === slot),
    }));
    return [...own, ...(this.retired.get(slot) ?? [])];
  }

  /** Several tables may read one topic, and each has to pass the record. */
  private dropPassedSkips({ tables }: Cut): ProgressRecord[] {
    const isPassed = (skip: Skip) => {
      const readers = tables.flatMap(({ positions }) => positions.filter((position) => isAt(position, skip)));
      return readers.length > 0 && readers.every(({ offset }) => offset > skip.offset);
    };
    const passed = this.skips.filter(isPassed);
    this.skips = this.skips.filter((skip) => !passed.includes(skip));
    return passed.map((skip) => tombstoneOf(skipRecord(this.slotOf(skip), skip)));
  }

  private slotOf({ topic, partition }: Place): number {
    const { slotCount } = this.parts;
    const first = this.slotsOfTopics.get(topic) ?? slotOf({ topic, partition: 0 }, slotCount);
    this.slotsOfTopics.set(topic, first);
    return (first + partition) % slotCount;
  }
}

const storedIn = ({ tables }: Head, { name, formerName }: TableNames): StoredTable | undefined =>
  tables.find((table) => table.name === name) ?? tables.find((table) => table.name === formerName);
