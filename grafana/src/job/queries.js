// PromQL about the job and the processes that the dashboard's variables choose.

export const now = (metric, ...matchers) =>
  `${metric}{${['pipeline="$pipeline"', 'instance=~"$instance"', ...matchers].join(', ')}}`;

export const rate = (metric) => `rate(${now(metric)}[$__rate_interval])`;

export const rateBy = (labels, metric) => `sum by (${labels}) (${rate(metric)})`;

export const quantileBy = (labels, share, histogram) =>
  `histogram_quantile(${share}, ${rateBy(`${labels}, le`, `${histogram}_bucket`)})`;

/** What a panel says for a job that has none of its series. */
export const EMPTY = {
  kafkaSource: 'No Kafka source is being read',
  kafkaSink: 'No Kafka sink',
  state: 'No keyed state',
  watermark: 'No watermark',
  checkpoints: 'No checkpoints: the job has no name',
};
