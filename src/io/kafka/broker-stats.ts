/** How often librdkafka reports on a producer whose job serves metrics. */
export const STATISTICS_INTERVAL_MS = 5000;

export interface BrokerCounts {
  /** The one whose properties the producer has. */
  readonly table: string;
  /** Its id. An address may come from a placeholder, and so be a secret. */
  readonly broker: number;
  requests: number;
  roundTripSeconds: number;
  throttledSeconds: number;
}

/** A window holds what happened since the last report. */
type Window = Readonly<{ cnt: number; sum: number }>;
type Report = Readonly<{ brokers: Record<string, Readonly<{ nodeid: number; rtt: Window; throttle: Window }>> }>;

/**
 * Adds up the reports of a job's producers. Consumers are left out: a broker holds an empty fetch back on purpose, and their reports
 * would pile up unread while the job is held back.
 */
export class BrokerStats {
  private readonly byKey = new Map<string, BrokerCounts>();

  get counts(): BrokerCounts[] {
    return [...this.byKey.values()];
  }

  add(table: string, reportJson: string): void {
    for (const { nodeid, rtt, throttle } of Object.values((JSON.parse(reportJson) as Report).brokers)) {
      // Bootstrap and coordinator connections have no id of their own.
      if (nodeid < 0) continue;
      const key = `${nodeid} ${table}`;
      const counts = this.byKey.get(key) ?? {
        table,
        broker: nodeid,
        requests: 0,
        roundTripSeconds: 0,
        throttledSeconds: 0,
      };
      counts.requests += rtt.cnt;
      counts.roundTripSeconds += rtt.sum / 1e6;
      counts.throttledSeconds += throttle.sum / 1e3;
      this.byKey.set(key, counts);
    }
  }
}
