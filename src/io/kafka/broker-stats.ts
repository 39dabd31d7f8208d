/** How often librdkafka reports on a producer whose job serves metrics. */
export const STATISTICS_INTERVAL_MS = 5000;

export interface BrokerCounts {
  requests: number;
  roundTripSeconds: number;
  throttledSeconds: number;
}

/** A window holds what happened since the last report. */
type Window = Readonly<{ cnt: number; sum: number }>;
type Report = Readonly<{ brokers: Record<string, Readonly<{ nodeid: number; rtt: Window; throttle: Window }>> }>;

/**
 * Adds up a producer's reports. Consumers are left out: a broker holds an empty fetch back on purpose, and their reports
 * would pile up unread while the job is held back.
 */
export class BrokerStats {
  /** By the broker's id. Its address may come from a placeholder, and so be a secret. */
  readonly byId = new Map<number, BrokerCounts>();

  add(reportJson: string): void {
    for (const { nodeid, rtt, throttle } of Object.values((JSON.parse(reportJson) as Report).brokers)) {
      // Bootstrap and coordinator connections have no id of their own.
      if (nodeid < 0) continue;
      const counts = this.byId.get(nodeid) ?? { requests: 0, roundTripSeconds: 0, throttledSeconds: 0 };
      counts.requests += rtt.cnt;
      counts.roundTripSeconds += rtt.sum / 1e6;
      counts.throttledSeconds += throttle.sum / 1e3;
      this.byId.set(nodeid, counts);
    }
  }
}
