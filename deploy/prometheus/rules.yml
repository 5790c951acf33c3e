# Only the coordinator that has the scheduler reports the backlog and the workers. Outside Kubernetes the namespace is empty.
groups:
  - name: dticluster
    rules:
      # One large scan may take long, so a finished tile counts as progress too.
      - alert: DtiClusterJobStalled
        expr: |
          max by (namespace) (dticluster_backlog) > 0
          and max by (namespace) (dticluster_workers) > 0
          unless sum by (namespace) (increase(dticluster_scans_total[5m])) > 0
          unless sum by (namespace) (increase(dticluster_tiles_total[5m])) > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Workers are up, but {{ $value }} scans have made no progress for ten minutes.
          description: "`dticluster status` says what each job waits for. Check that the workers can read the data volume."

      - alert: DtiClusterBacklogWithoutWorkers
        expr: max by (namespace) (dticluster_backlog) > 0 and max by (namespace) (dticluster_workers) == 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value }} scans have waited ten minutes for a worker."
          description: Check the autoscaler, and whether worker pods are pending.

      - alert: DtiClusterScansFailing
        expr: |
          sum by (namespace) (increase(dticluster_scans_total{status="failed"}[15m]))
          / sum by (namespace) (increase(dticluster_scans_total{status!="skipped"}[15m])) > 0.1
        labels:
          severity: warning
        annotations:
          summary: "{{ $value | humanizePercentage }} of the scans failed in the last 15 minutes."
          description: "`dticluster status <job>` gives the cause of each."

      - alert: DtiClusterWithoutScheduler
        expr: count by (namespace) (up{job="dticluster"}) unless count by (namespace) (dticluster_backlog)
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: No coordinator has reported a backlog for five minutes.
          description: A majority of the coordinators must be up, and must reach the database.
