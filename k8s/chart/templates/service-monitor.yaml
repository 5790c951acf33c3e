{{- if .Values.serviceMonitor.enabled -}}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: dticluster
  {{- with .Values.serviceMonitor.labels }}
  labels: {{ toJson . }}
  {{- end }}
spec:
  jobLabel: app.kubernetes.io/name
  selector:
    matchLabels:
      app.kubernetes.io/name: dticluster
  endpoints:
    - port: https
      path: /metrics
      scheme: https
      interval: 10s
      tlsConfig:
        serverName: dticluster
        ca:
          secret: { name: dticluster-tls, key: ca.crt }
{{- end }}
