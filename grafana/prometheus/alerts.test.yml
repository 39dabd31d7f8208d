# promtool test rules alerts.test.yml
# Each test has one job that must raise the alert, beside jobs that look like it and must not.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a job that is gone, and not one that has moved or has come to its end
    interval: 1m
    input_series:
      - series: millrace_info{pipeline="gone", instance="gone", bounded="false"}
        values: 1x10 stale
      - series: millrace_info{pipeline="moved", instance="old", bounded="false"}
        values: 1x10 stale
      - series: millrace_info{pipeline="moved", instance="new", bounded="false"}
        values: _x13 1x60
      - series: millrace_info{pipeline="ended", instance="ended", bounded="true"}
        values: 1x10 stale
    alert_rule_test:
      - { eval_time: 15m, alertname: MillraceJobAbsent, exp_alerts: [] }
      - eval_time: 30m
        alertname: MillraceJobAbsent
        exp_alerts:
          - exp_labels: { severity: critical, pipeline: gone }
            exp_annotations:
              summary: No process of job gone can be scraped.
              runbook_url: docs/runbook.md#millracejobabsent

  - name: three restarts, though the process is down now, and not a deployment, a batch job or another program
    interval: 1m
    input_series:
      - series: process_start_time_seconds{pipeline="crashing", instance="crashing"}
        values: 1 stale _ 2 stale _ 3 stale _ 4 stale
      - series: millrace_info{pipeline="crashing", instance="crashing", bounded="false"}
        values: 1 stale _ 1 stale _ 1 stale _ 1 stale
      - series: process_start_time_seconds{pipeline="deployed", instance="deployed"}
        values: 1x5 2x60
      - series: millrace_info{pipeline="deployed", instance="deployed", bounded="false"}
        values: 1x60
      - series: process_start_time_seconds{pipeline="batch", instance="batch"}
        values: 1+1x60
      - series: millrace_info{pipeline="batch", instance="batch", bounded="true"}
        values: 1x60
      - series: process_start_time_seconds{pipeline="other", instance="other"}
        values: 1+1x60
    alert_rule_test:
      - { eval_time: 8m, alertname: MillraceCrashLoop, exp_alerts: [] }
      - eval_time: 12m
        alertname: MillraceCrashLoop
        exp_alerts:
          - exp_labels: { severity: critical, pipeline: crashing, instance: crashing }
            exp_annotations:
              summary: Job crashing at crashing has restarted 3 times in 30 minutes.
              runbook_url: docs/runbook.md#millracecrashloop
      - { eval_time: 45m, alertname: MillraceCrashLoop, exp_alerts: [] }

  - name: a job that never gets to work, and not a standby or a restore of ten minutes
    interval: 1m
    input_series:
      - series: millrace_phase{pipeline="stalled", instance="stalled", phase="running"}
        values: 0x30
      - series: millrace_phase{pipeline="paired", instance="owner", phase="running"}
        values: 1x30
      - series: millrace_phase{pipeline="paired", instance="standby", phase="running"}
        values: 0x30
      - series: millrace_phase{pipeline="restored", instance="restored", phase="running"}
        values: 0x10 1x20
    alert_rule_test:
      - { eval_time: 10m, alertname: MillraceNotRunning, exp_alerts: [] }
      - eval_time: 20m
        alertname: MillraceNotRunning
        exp_alerts:
          - exp_labels: { severity: critical, pipeline: stalled }
            exp_annotations:
              summary: Job stalled has processes, and none of them is at work.
              runbook_url: docs/runbook.md#millracenotrunning

  - name: a task that does not end, and not slow tasks or a long restore
    interval: 1m
    input_series:
      - series: millrace_worker_task_age_seconds{pipeline="looping", instance="looping", worker="0"}
        values: 0+60x10
      - series: millrace_phase{pipeline="looping", instance="looping", phase="running"}
        values: 1x10
      - series: millrace_worker_task_age_seconds{pipeline="slow", instance="slow", worker="0"}
        values: 50x10
      - series: millrace_phase{pipeline="slow", instance="slow", phase="running"}
        values: 1x10
      - series: millrace_worker_task_age_seconds{pipeline="restoring", instance="restoring", worker="0"}
        values: 0+60x10
      - series: millrace_phase{pipeline="restoring", instance="restoring", phase="running"}
        values: 0x10
    alert_rule_test:
      - { eval_time: 2m, alertname: MillraceWorkerStuck, exp_alerts: [] }
      - eval_time: 5m
        alertname: MillraceWorkerStuck
        exp_alerts:
          - exp_labels: { severity: critical, pipeline: looping, instance: looping, worker: '0' }
            exp_annotations:
              summary: Worker 0 of job looping does not finish its task.
              runbook_url: docs/runbook.md#millraceworkerstuck

  - name: lag that keeps growing, and not a replay, a burst, or lag that is steady or small
    interval: 1m
    input_series:
      - series: millrace_source_lag_seconds{pipeline="losing", instance="losing", table="t"}
        values: 0+20x40
      - series: millrace_source_lag_seconds{pipeline="replay", instance="replay", table="t"}
        values: 86400-600x40
      - series: millrace_source_lag_seconds{pipeline="burst", instance="burst", table="t"}
        values: 0+60x5 240-60x4 0x30
      - series: millrace_source_lag_seconds{pipeline="steady", instance="steady", table="t"}
        values: 300x40
      - series: millrace_source_lag_seconds{pipeline="small", instance="small", table="t"}
        values: 0+1x40
    alert_rule_test:
      - { eval_time: 12m, alertname: MillraceLagGrowing, exp_alerts: [] }
      - eval_time: 30m
        alertname: MillraceLagGrowing
        exp_alerts:
          - exp_labels: { severity: warning, pipeline: losing, table: t }
            exp_annotations:
              summary: Job losing is 10m 0s behind table t, and losing ground.
              runbook_url: docs/runbook.md#millracelaggrowing

  - name: brokers that stay away, and not their restart
    interval: 1m
    input_series:
      - series: millrace_source_last_contact_timestamp_seconds{pipeline="cut-off", instance="cut-off", table="t"}
        values: 0+60x5 300x20
      - series: millrace_source_last_contact_timestamp_seconds{pipeline="back", instance="back", table="t"}
        values: 0+60x5 300x2 540+60x20
    alert_rule_test:
      - { eval_time: 10m, alertname: MillraceSourceUnreachable, exp_alerts: [] }
      - eval_time: 15m
        alertname: MillraceSourceUnreachable
        exp_alerts:
          - exp_labels: { severity: critical, pipeline: cut-off, table: t }
            exp_annotations:
              summary: Job cut-off gets no answer from the brokers of table t.
              runbook_url: docs/runbook.md#millracesourceunreachable

  - name: a watermark that never starts while rows come, and not one that moves or has no rows to move it
    interval: 1m
    input_series:
      - series: millrace_stage_watermark_seconds{pipeline="held", instance="held", operator="the join"}
        values: 0x40
      - series: millrace_stage_input_bytes_total{pipeline="held", instance="held", operator="the join"}
        values: 0+100x40
      - series: millrace_stage_watermark_seconds{pipeline="moving", instance="moving", operator="the join"}
        values: 1000+60x40
      - series: millrace_stage_input_bytes_total{pipeline="moving", instance="moving", operator="the join"}
        values: 0+100x40
      - series: millrace_stage_watermark_seconds{pipeline="quiet", instance="quiet", operator="the join"}
        values: 1000+60x5 1300x35
      - series: millrace_stage_input_bytes_total{pipeline="quiet", instance="quiet", operator="the join"}
        values: 0+100x5 500x35
    alert_rule_test:
      - { eval_time: 9m, alertname: MillraceWatermarkStuck, exp_alerts: [] }
      - eval_time: 30m
        alertname: MillraceWatermarkStuck
        exp_alerts:
          - exp_labels: { severity: warning, pipeline: held, instance: held, operator: the join }
            exp_annotations:
              summary: In job held, the join takes rows, and its watermark does not move.
              runbook_url: docs/runbook.md#millracewatermarkstuck

  - name: state that stays high, and not garbage that comes and goes
    interval: 1m
    input_series:
      - series: millrace_state_heap_bytes{pipeline="full", instance="full"}
        values: 500x5 900x20
      - series: millrace_state_limit_bytes{pipeline="full", instance="full"}
        values: 1000x25
      - series: millrace_state_heap_bytes{pipeline="garbage", instance="garbage"}
        values: 300 850 900 950 300 850 900 950 300 850 900 950 300 850 900 950 300 850 900 950 300 850 900 950
      - series: millrace_state_limit_bytes{pipeline="garbage", instance="garbage"}
        values: 1000x25
    alert_rule_test:
      - { eval_time: 10m, alertname: MillraceStateNearLimit, exp_alerts: [] }
      - eval_time: 19m
        alertname: MillraceStateNearLimit
        exp_alerts:
          - exp_labels: { severity: warning, pipeline: full, instance: full }
            exp_annotations:
              summary: The state of job full takes 90% of its limit.
              runbook_url: docs/runbook.md#millracestatenearlimit

  - name: one fault after another, and not a single one
    interval: 1m
    input_series:
      - series: millrace_recoveries_total{pipeline="failing", instance="failing"}
        values: 0+1x30
      - series: millrace_recoveries_total{pipeline="recovered", instance="recovered"}
        values: 0x5 1x25
    alert_rule_test:
      - { eval_time: 5m, alertname: MillraceRecoveryLoop, exp_alerts: [] }
      - eval_time: 15m
        alertname: MillraceRecoveryLoop
        exp_alerts:
          - exp_labels: { severity: warning, pipeline: failing }
            exp_annotations:
              summary: Job failing keeps going back to its last checkpoint.
              runbook_url: docs/runbook.md#millracerecoveryloop

  - name: offsets lost by a job that has long been running
    interval: 1m
    input_series:
      - series: millrace_source_lost_offsets_total{pipeline="overtaken", instance="overtaken", table="t"}
        values: 0x70 5x80
      - series: process_start_time_seconds{pipeline="overtaken", instance="overtaken"}
        values: 0x150
      - series: millrace_source_lost_offsets_total{pipeline="whole", instance="whole", table="t"}
        values: 0x150
      - series: process_start_time_seconds{pipeline="whole", instance="whole"}
        values: 0x150
    alert_rule_test:
      - { eval_time: 70m, alertname: MillraceOffsetsLost, exp_alerts: [] }
      - eval_time: 72m
        alertname: MillraceOffsetsLost
        exp_alerts:
          - exp_labels: { severity: critical, pipeline: overtaken, table: t }
            exp_annotations:
              summary: Records of table t left the log before job overtaken had read them.
              runbook_url: docs/runbook.md#millraceoffsetslost
      - { eval_time: 140m, alertname: MillraceOffsetsLost, exp_alerts: [] }

  - name: offsets lost before the first scrape
    interval: 1m
    input_series:
      - series: millrace_source_lost_offsets_total{pipeline="resumed", instance="resumed", table="t"}
        values: 5x70
      - series: process_start_time_seconds{pipeline="resumed", instance="resumed"}
        values: 0x70
    alert_rule_test:
      - eval_time: 2m
        alertname: MillraceOffsetsLost
        exp_alerts:
          - exp_labels: { severity: critical, pipeline: resumed, table: t }
            exp_annotations:
              summary: Records of table t left the log before job resumed had read them.
              runbook_url: docs/runbook.md#millraceoffsetslost
      - { eval_time: 65m, alertname: MillraceOffsetsLost, exp_alerts: [] }
