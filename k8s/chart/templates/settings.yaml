{{- $seeds := list }}
{{- range until (int .Values.coordinators.replicas) }}
{{- $seeds = append $seeds (printf "coordinator-%d.coordinators:4053" .) }}
{{- end }}
{{- $roots := list (and (include "dticluster.dataClaim" .) "/data") (and .Values.data.inputClaim "/input") .Values.data.bucket -}}
apiVersion: v1
kind: ConfigMap
metadata:
  name: settings
data:
  DTICLUSTER_SEED: {{ join "," $seeds | quote }}
  DTICLUSTER_PORT: "4053"
  DTICLUSTER_HTTP_PORT: "8443"
  DTICLUSTER_DATA_ROOT: {{ compact $roots | join "," | quote }}
  DTICLUSTER_CERTIFICATES: "/etc/dticluster/tls"
  DTICLUSTER_LOG_FORMAT: "json"
  {{- if .Values.data.bucket }}
  AWS_REGION: {{ quote .Values.s3.region }}
  AWS_EC2_METADATA_DISABLED: "true"
  {{- with .Values.s3.endpoint }}
  AWS_ENDPOINT_URL: {{ quote . }}
  {{- end }}
  {{- end }}
