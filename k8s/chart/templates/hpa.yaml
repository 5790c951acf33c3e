{{- if eq .Values.scaling.by "cpu" -}}
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: worker
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: worker
  # A scan that waits for several workers uses no CPU, so this must be at least the number that the largest scan needs.
  minReplicas: {{ max 1 .Values.scaling.minWorkers }}
  maxReplicas: {{ .Values.scaling.maxWorkers }}
  metrics:
    # Workers with a backlog use all their cores, so their number doubles each round until some are idle.
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          averageUtilization: 50
  behavior:
    scaleDown:
      stabilizationWindowSeconds: {{ .Values.scaling.idleSeconds }}
{{- end }}
