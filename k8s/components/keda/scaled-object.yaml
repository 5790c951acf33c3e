apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: worker
spec:
  scaleTargetRef:
    name: worker
  minReplicaCount: 0
  maxReplicaCount: 50
  pollingInterval: 10
  cooldownPeriod: 120
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        scaleDown:
          stabilizationWindowSeconds: 120
  triggers:
    - type: prometheus
      metadata:
        serverAddress: http://prometheus-operated.monitoring:9090
        # Enough for the backlog, running scans included, and for the scan that needs the most workers at once.
        query: max(dticluster_workers_wanted{namespace="dticluster"})
        threshold: "1"
        # While the scheduler moves there is no figure. That must keep the workers, not count as an empty backlog.
        ignoreNullValues: "false"
