{{- define "dticluster.image" -}}
image: {{ .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}
{{- if ne .Values.image.pullPolicy "IfNotPresent" }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
{{- end }}
{{- end }}

{{/* The labels of a node's pods, given "coordinator" or "worker". Selectors are immutable, so these must never change. */}}
{{- define "dticluster.labels" -}}
app.kubernetes.io/name: dticluster
app.kubernetes.io/component: {{ . }}
{{- end }}

{{/* The name of the claim that is mounted at /data, or nothing. */}}
{{- define "dticluster.dataClaim" -}}
{{ if .Values.data.size }}data{{ else }}{{ .Values.data.claim }}{{ end }}
{{- end }}

{{/* The folder or bucket to which results are written. */}}
{{- define "dticluster.dataRoot" -}}
{{ if include "dticluster.dataClaim" . }}/data{{ else }}{{ trimSuffix "/" .Values.data.bucket }}{{ end }}
{{- end }}

{{/* The claims that this chart creates for its nodes, as a YAML map from name to mount path. */}}
{{- define "dticluster.newClaims" -}}
{{- if eq .Values.journal.type "sqlite" }}
journal: /var/lib/dticluster
{{- end }}
{{- if .Values.data.size }}
data: /data
{{- end }}
{{- end }}

{{/* The start of every pod's spec, ending inside its securityContext. It meets the restricted Pod Security profile. */}}
{{- define "dticluster.pod" -}}
{{- with .Values.image.pullSecrets -}}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{ end -}}
# Otherwise the Service named dticluster would set DTICLUSTER_PORT.
enableServiceLinks: false
securityContext:
  runAsNonRoot: true
  runAsUser: 1654
  runAsGroup: 1654
  # The group that may write to the data. fsGroup would change the group and mode of every file on the share.
  supplementalGroups: [{{ int64 .Values.data.group }}]
  seccompProfile:
    type: RuntimeDefault
{{- end }}

{{/* What every container of the DtiCluster image has. */}}
{{- define "dticluster.container" -}}
{{ include "dticluster.image" . }}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]
{{- end }}

{{/* The resources of a container that runs briefly. A namespace with a quota admits no container without them. */}}
{{- define "dticluster.smallResources" -}}
resources:
  requests: { cpu: 50m, memory: 256Mi }
  limits: { memory: 1Gi }
{{- end }}

{{/* The node selector and tolerations, given .Values.coordinators or .Values.workers. */}}
{{- define "dticluster.placement" -}}
{{- range $field, $value := pick . "nodeSelector" "tolerations" }}
{{- if $value }}
      {{ $field }}: {{ toJson $value }}
{{- end }}
{{- end }}
{{- end }}

{{/* What the containers of coordinators and workers have in common, ending inside their volumeMounts. */}}
{{- define "dticluster.nodeContainer" -}}
{{ include "dticluster.container" . }}
envFrom:
  - configMapRef:
      name: settings
ports:
  - { name: remoting, containerPort: 4053 }
  - { name: https, containerPort: 8443 }
startupProbe:
  httpGet: { path: /healthz/live, port: https, scheme: HTTPS }
  periodSeconds: 2
  failureThreshold: 60
livenessProbe:
  httpGet: { path: /healthz/live, port: https, scheme: HTTPS }
  timeoutSeconds: 10
  periodSeconds: 15
  failureThreshold: 4
readinessProbe:
  httpGet: { path: /healthz/ready, port: https, scheme: HTTPS }
  timeoutSeconds: 5
  periodSeconds: 5
volumeMounts:
  {{- if include "dticluster.dataClaim" . }}
  - { name: data, mountPath: /data }
  {{- end }}
  {{- if .Values.data.inputClaim }}
  - { name: input, mountPath: /input, readOnly: true }
  {{- end }}
  - { name: tls, mountPath: /etc/dticluster/tls, readOnly: true }
  - { name: tmp, mountPath: /tmp }
{{- end }}

{{- define "dticluster.nodeVolumes" -}}
volumes:
  {{- with include "dticluster.dataClaim" . }}
  - name: data
    persistentVolumeClaim: { claimName: {{ quote . }} }
  {{- end }}
  {{- with .Values.data.inputClaim }}
  - name: input
    persistentVolumeClaim: { claimName: {{ quote . }}, readOnly: true }
  {{- end }}
  - name: tls
    secret:
      secretName: dticluster-tls
      # Root owns these files, and only this pod sees them.
      defaultMode: 0444
  - name: tmp
    emptyDir: {}
{{- end }}

{{/* Items of a container's env. */}}
{{- define "dticluster.bucketKeys" -}}
- name: AWS_ACCESS_KEY_ID
  valueFrom:
    secretKeyRef: { name: {{ quote .Values.s3.secret }}, key: id }
- name: AWS_SECRET_ACCESS_KEY
  valueFrom:
    secretKeyRef: { name: {{ quote .Values.s3.secret }}, key: secret }
{{- end }}

{{/* A pod annotation that restarts the nodes when their settings change. */}}
{{- define "dticluster.settingsChecksum" -}}
checksum/settings: {{ include (print .Template.BasePath "/settings.yaml") . | sha256sum | trunc 16 | quote }}
{{- end }}
