# An installation needs `image.repository` and one of `data.claim`, `data.size` and `data.bucket`.
# docs/kubernetes.md is the guide. A namespace holds one release.

image:
  repository: dticluster
  # Default: the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
  # Names of Secrets for a private registry.
  pullSecrets: []

data:
  # An existing claim for inputs and outputs, mounted at /data. On several machines it must be ReadWriteMany.
  claim: ""
  # Or the size of a new, empty claim named `data`, such as 500Gi. `helm uninstall` leaves it.
  size: ""
  accessMode: ReadWriteMany
  storageClass: ""
  # The group that may write to the claim. The pods never change the owner or mode of the files on an existing claim.
  group: 1654
  # An existing claim with raw scans, mounted read-only at /input.
  inputClaim: ""
  # A bucket for inputs and outputs, such as s3://my-study, instead of a claim or in addition to it.
  bucket: ""

# These apply only with `data.bucket`.
s3:
  # An existing Secret with the keys `id` and `secret`.
  secret: dticluster-bucket
  region: us-east-1
  # The URL of a server other than Amazon's.
  endpoint: ""

coordinators:
  # 1, 3 or 5. More than one need `journal.type` postgres or external.
  replicas: 1
  # There is no CPU limit, because a throttled coordinator misses heartbeats.
  cpu: "1"
  memory: 2Gi
  nodeSelector: {}
  tolerations: []

# The journal holds the list of jobs. Results are never stored in it.
journal:
  # sqlite: a file on the coordinator's own volume.
  # postgres: one PostgreSQL pod, without backups.
  # external: your own PostgreSQL, named by the key `connection` of an existing Secret `dticluster-database`.
  type: sqlite
  size: 2Gi
  storageClass: ""
  postgresImage: postgres:17

workers:
  # Each worker requests this many cores and computes on as many threads.
  cores: 4
  # Each worker's memory limit, in whole Gi. Five eighths of it (less, below 4Gi) are the budget for scans.
  memory: 8Gi
  # How long a stopping worker may go on with its scans. Set it above the time that one scan takes.
  drainSeconds: 300
  nodeSelector: {}
  tolerations: []

scaling:
  # coordinator: the coordinator scales the workers with the backlog.
  # keda: KEDA does so. It needs a Prometheus that scrapes the coordinators.
  # cpu: a HorizontalPodAutoscaler follows the workers' CPU use, and keeps at least one.
  # none: there are always `maxWorkers`.
  by: coordinator
  minWorkers: 0
  maxWorkers: 50
  # A surplus worker is removed after this long.
  idleSeconds: 120
  # The Prometheus that KEDA queries.
  prometheusUrl: http://prometheus-operated.monitoring:9090

secrets:
  # With false, create the Secrets yourself. That is necessary with tools that run `helm template`, such as Argo CD,
  # which cannot see the existing Secrets and would generate new ones each time.
  generate: true
  certificateDays: 730

networkPolicy:
  # Namespaces whose pods may call the API and /metrics, such as those of Prometheus and the ingress controller.
  clientNamespaces: []
  # The ports on which the Kubernetes API server may listen, behind its Service.
  apiServerPorts: [443, 6443, 8443]

# For the Prometheus operator.
serviceMonitor:
  enabled: false
  # The labels by which your Prometheus selects ServiceMonitors.
  labels: {}

ingress:
  # The dashboard's host name. There is an Ingress only if this is set.
  host: ""
  className: ""
  # The Secret with the certificate for that name. Default: the ingress controller's own.
  tlsSecret: ""
  # The controller must use HTTPS to reach the coordinators, and pass the Host header on.
  annotations:
    nginx.ingress.kubernetes.io/backend-protocol: HTTPS
