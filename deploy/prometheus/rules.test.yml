# promtool test rules deploy/prometheus/rules.test.yml
rule_files: [rules.yml]
evaluation_interval: 1m

tests:
  - name: a job stalls once its tiles stop, and not while one long scan goes on
    interval: 1m
    input_series:
      - { series: dticluster_backlog, values: 7x60 }
      - { series: dticluster_workers, values: 2x60 }
      - { series: 'dticluster_scans_total{status="done"}', values: 3x60 }
      - { series: dticluster_tiles_total, values: 0+5x30 150x29 }
    promql_expr_test:
      - { expr: ALERTS, eval_time: 30m, exp_samples: [] }
    alert_rule_test:
      - { alertname: DtiClusterJobStalled, eval_time: 40m }
      - alertname: DtiClusterJobStalled
        eval_time: 47m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Workers are up, but 7 scans have made no progress for ten minutes.
              description: "`dticluster status` says what each job waits for. Check that the workers can read the data volume."

  - name: no workers is fine without a backlog, and for as long as they take to start
    interval: 1m
    input_series:
      - { series: dticluster_backlog, values: 0x20 40x40 }
      - { series: dticluster_workers, values: 0x40 3x20 }
    alert_rule_test:
      - { alertname: DtiClusterBacklogWithoutWorkers, eval_time: 28m }
      - alertname: DtiClusterBacklogWithoutWorkers
        eval_time: 35m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: 40 scans have waited ten minutes for a worker.
              description: Check the autoscaler, and whether worker pods are pending.
      - { alertname: DtiClusterJobStalled, eval_time: 35m }
      - { alertname: DtiClusterBacklogWithoutWorkers, eval_time: 42m }

  - name: a few failures pass, and many do not hide behind skipped scans
    interval: 1m
    input_series:
      - { series: 'dticluster_scans_total{status="done"}', values: 0+30x60 }
      - { series: 'dticluster_scans_total{status="skipped"}', values: 0+1000x60 }
      - { series: 'dticluster_scans_total{status="failed"}', values: 0+1x20 30+10x39 }
    alert_rule_test:
      - { alertname: DtiClusterScansFailing, eval_time: 20m }
      - alertname: DtiClusterScansFailing
        eval_time: 45m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: 25% of the scans failed in the last 15 minutes.
              description: "`dticluster status <job>` gives the cause of each."

  - name: the scheduler may move, but not stay away
    interval: 1m
    input_series:
      - { series: 'up{job="dticluster", namespace="study"}', values: 1x40 }
      - { series: 'dticluster_backlog{namespace="study", pod="coordinator-0"}', values: 0x10 stale }
      - { series: 'dticluster_backlog{namespace="study", pod="coordinator-1"}', values: _x12 0x10 stale }
    alert_rule_test:
      - { alertname: DtiClusterWithoutScheduler, eval_time: 20m }
      - alertname: DtiClusterWithoutScheduler
        eval_time: 30m
        exp_alerts:
          - exp_labels: { severity: critical, namespace: study }
            exp_annotations:
              summary: No coordinator has reported a backlog for five minutes.
              description: A majority of the coordinators must be up, and must reach the database.
