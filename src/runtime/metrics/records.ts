import { type Metric, type Observed, sinksOf, sourcesOf, stagesOf } from './declare.js';

export function throughputMetrics(job: Observed): Metric[] {
  const [sources, sinks] = [sourcesOf(job), sinksOf(job)];
  return [
    sources.each('millrace_source_records_total', 'Records read.', ({ records }) => records),
    sources.each('millrace_source_bytes_total', 'Bytes of the keys and values read.', ({ bytes }) => bytes),
    sinks.each(
      'millrace_sink_records_total',
      'Records delivered, or replaced by a later one of their key that is.',
      ({ records }) => records,
    ),
    sinks.each('millrace_sink_bytes_total', 'Bytes of the keys, values and headers delivered.', ({ bytes }) => bytes),
  ];
}

export function lossMetrics(job: Observed): Metric[] {
  const sources = sourcesOf(job);
  return [
    sources.each(
      'millrace_source_dropped_records_total',
      'Records dropped because parse errors or dirty data are ignored.',
      ({ droppedRecords }) => droppedRecords,
    ),
    sources.each(
      'millrace_source_cut_records_total',
      'Messages with several CSV lines or JSON values, of which only the first is read.',
      ({ cutRecords }) => cutRecords,
    ),
    sources.each(
      'millrace_source_nulled_fields_total',
      'Fields read as NULL because parse errors are ignored.',
      ({ nulledFields }) => nulledFields,
    ),
    sources.each(
      'millrace_source_keyless_records_total',
      'Records dropped, as Flink drops them, because their key is null or holds no row.',
      ({ keylessRecords }) => keylessRecords,
    ),
    sources.each(
      'millrace_source_dead_letters_total',
      'Bad records handed to the dead-letter topic.',
      ({ deadLetters }) => deadLetters,
    ),
    sources.each(
      'millrace_source_lost_offsets_total',
      'Offsets that were passed because they were no longer in the log.',
      ({ lostOffsets }) => lostOffsets,
    ),
    stagesOf(job).each(
      'millrace_late_rows_total',
      'Rows dropped because the watermark had passed them.',
      ({ lateRows }) => lateRows,
    ),
    sinksOf(job).each(
      'millrace_sink_dropped_rows_total',
      'Rows dropped for a NULL in a NOT NULL column.',
      ({ droppedRows }) => droppedRows,
    ),
  ];
}
