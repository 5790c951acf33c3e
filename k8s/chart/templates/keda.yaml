{{- if eq .Values.scaling.by "keda" -}}
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: worker
spec:
  scaleTargetRef:
    name: worker
  minReplicaCount: {{ .Values.scaling.minWorkers }}
  maxReplicaCount: {{ .Values.scaling.maxWorkers }}
  pollingInterval: 10
  cooldownPeriod: {{ .Values.scaling.idleSeconds }}
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        scaleDown:
          stabilizationWindowSeconds: {{ .Values.scaling.idleSeconds }}
  triggers:
    - type: prometheus
      metadata:
        serverAddress: {{ .Values.scaling.prometheusUrl }}
        # Enough workers for the backlog, including running scans, and for the scan that needs the most workers at once.
        query: max(dticluster_workers_wanted{namespace="{{ .Release.Namespace }}"})
        threshold: "1"
        # The metric is absent while the scheduler moves to another coordinator. That must not count as an empty backlog.
        ignoreNullValues: "false"
{{- end }}
