# Each alert has an entry in docs/runbook.md, and tests in alerts.test.yml.
groups:
  - name: millrace
    rules:
      - alert: MillraceJobAbsent
        expr: |
          max by (pipeline) (last_over_time(millrace_info{bounded="false"}[1d]))
          unless on (pipeline) millrace_info
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: 'No process of job {{ $labels.pipeline }} can be scraped.'
          runbook_url: docs/runbook.md#millracejobabsent

      # A process that keeps crashing is mostly not there, so this looks back and does not wait.
      - alert: MillraceCrashLoop
        expr: |
          changes(process_start_time_seconds[30m]) >= 3
          and on (job, instance, pipeline) last_over_time(millrace_info{bounded="false"}[30m])
        labels: { severity: critical }
        annotations:
          summary: 'Job {{ $labels.pipeline }} at {{ $labels.instance }} has restarted {{ $value }} times in 30 minutes.'
          runbook_url: docs/runbook.md#millracecrashloop

      - alert: MillraceNotRunning
        expr: max by (pipeline) (millrace_phase{phase="running"}) == 0
        for: 15m
        labels: { severity: critical }
        annotations:
          summary: 'Job {{ $labels.pipeline }} has processes, and none of them is at work.'
          runbook_url: docs/runbook.md#millracenotrunning

      - alert: MillraceWorkerStuck
        expr: |
          millrace_worker_task_age_seconds > 120
          and on (job, instance) millrace_phase{phase=~"running|stopping"} == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: 'Worker {{ $labels.worker }} of job {{ $labels.pipeline }} does not finish its task.'
          runbook_url: docs/runbook.md#millraceworkerstuck

      # A job that is far behind and gaining, as in a replay, needs nobody.
      - alert: MillraceLagGrowing
        expr: |
          max by (pipeline, table) (millrace_source_lag_seconds) > 60
          and deriv(max by (pipeline, table) (millrace_source_lag_seconds)[10m:1m]) > 0.01
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'Job {{ $labels.pipeline }} is {{ $value | humanizeDuration }} behind table {{ $labels.table }}, and losing ground.'
          runbook_url: docs/runbook.md#millracelaggrowing

      # Lag cannot tell of this: it counts up to the last end that the brokers gave.
      - alert: MillraceSourceUnreachable
        expr: time() - min by (pipeline, table) (millrace_source_last_contact_timestamp_seconds) > 180
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: 'Job {{ $labels.pipeline }} gets no answer from the brokers of table {{ $labels.table }}.'
          runbook_url: docs/runbook.md#millracesourceunreachable

      - alert: MillraceWatermarkStuck
        expr: |
          changes(millrace_stage_watermark_seconds[10m]) == 0
          and increase(millrace_stage_input_bytes_total[10m]) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'In job {{ $labels.pipeline }}, {{ $labels.operator }} takes rows, and its watermark does not move.'
          runbook_url: docs/runbook.md#millracewatermarkstuck

      # The heaps hold garbage too, so only their low points tell of the state.
      - alert: MillraceStateNearLimit
        expr: min_over_time(millrace_state_heap_bytes[5m]) / millrace_state_limit_bytes > 0.8
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'The state of job {{ $labels.pipeline }} takes {{ $value | humanizePercentage }} of its limit.'
          runbook_url: docs/runbook.md#millracestatenearlimit

      - alert: MillraceRecoveryLoop
        expr: sum by (pipeline) (increase(millrace_recoveries_total[15m])) > 3
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'Job {{ $labels.pipeline }} keeps going back to its last checkpoint.'
          runbook_url: docs/runbook.md#millracerecoveryloop

      # Offsets are mostly lost as a job starts, before its first scrape, so a new series counts from 0.
      - alert: MillraceOffsetsLost
        expr: |
          sum by (pipeline, table) (
            increase(millrace_source_lost_offsets_total[1h]) > 0
            or (millrace_source_lost_offsets_total > 0 and on (job, instance) time() - process_start_time_seconds < 3600)
          )
        labels: { severity: critical }
        annotations:
          summary: 'Records of table {{ $labels.table }} left the log before job {{ $labels.pipeline }} had read them.'
          runbook_url: docs/runbook.md#millraceoffsetslost
