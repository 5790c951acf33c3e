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
        # The backlog includes running scans, so the last worker stays until its work is done.
        query: max(dticluster_backlog{namespace="dticluster"})
        # Scans per worker: each of its four threads gets two, which repays the start of a pod.
        threshold: "8"
        # While the scheduler moves there is no figure. That must keep the workers, not count as an empty backlog.
        ignoreNullValues: "false"
