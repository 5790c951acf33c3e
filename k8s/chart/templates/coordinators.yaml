{{- $scales := eq .Values.scaling.by "coordinator" }}
{{- $sqlite := eq .Values.journal.type "sqlite" }}
{{- $newClaims := include "dticluster.newClaims" . | fromYaml -}}
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: coordinator
  labels:
    {{- include "dticluster.labels" "coordinator" | nindent 4 }}
  annotations:
    dticluster/layout: {{ .Values.coordinators.replicas }}/{{ .Values.journal.type }}
spec:
  serviceName: coordinators
  replicas: {{ .Values.coordinators.replicas }}
  # No coordinator is ready until a majority have found each other.
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      {{- include "dticluster.labels" "coordinator" | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "dticluster.labels" "coordinator" | nindent 8 }}
      annotations:
        {{- include "dticluster.settingsChecksum" . | nindent 8 }}
    spec:
      {{- include "dticluster.pod" . | nindent 6 }}
      {{- if $scales }}
      serviceAccountName: coordinator
      {{- end }}
      automountServiceAccountToken: {{ $scales }}
      terminationGracePeriodSeconds: 60
      {{- include "dticluster.placement" .Values.coordinators }}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              {{- include "dticluster.labels" "coordinator" | nindent 14 }}
      {{- if $newClaims }}
      initContainers:
        # The Job prepare-volumes makes the new volumes writable.
        - name: wait-for-volumes
          command: [sh, -c, 'for path; do until [ -w "$path" ]; do echo "$path is not writable yet."; sleep 2; done; done', sh]
          args: {{ values $newClaims | sortAlpha | toJson }}
          {{- include "dticluster.container" . | nindent 10 }}
          {{- include "dticluster.smallResources" . | nindent 10 }}
          volumeMounts:
            {{- range $name, $path := $newClaims }}
            - { name: {{ $name }}, mountPath: {{ $path }} }
            {{- end }}
      {{- end }}
      containers:
        - name: node
          args: [node, --role, coordinator, --host, $(POD_NAME).coordinators]
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef: { fieldPath: metadata.name }
            - name: DTICLUSTER_TOKEN
              valueFrom:
                secretKeyRef: { name: dticluster-token, key: token }
            - name: DTICLUSTER_STATE
              {{- if $sqlite }}
              value: {{ $newClaims.journal }}
              {{- else }}
              valueFrom:
                secretKeyRef: { name: dticluster-database, key: connection }
              {{- end }}
            # With these two, `kubectl exec coordinator-0 -- dticluster status` needs no options.
            - { name: DTICLUSTER_SERVER, value: "https://localhost:8443" }
            - { name: DTICLUSTER_CA_FILE, value: /etc/dticluster/tls/ca.crt }
            {{- if $scales }}
            - { name: DTICLUSTER_SCALE_DEPLOYMENT, value: worker }
            - { name: DTICLUSTER_MIN_WORKERS, value: {{ quote .Values.scaling.minWorkers }} }
            - { name: DTICLUSTER_MAX_WORKERS, value: {{ quote .Values.scaling.maxWorkers }} }
            - { name: DTICLUSTER_IDLE_SECONDS, value: {{ quote .Values.scaling.idleSeconds }} }
            {{- end }}
            {{- if .Values.data.bucket }}
            {{- include "dticluster.bucketKeys" . | nindent 12 }}
            {{- end }}
          # There is no CPU limit, because a throttled coordinator misses heartbeats.
          resources:
            requests: { cpu: {{ quote .Values.coordinators.cpu }}, memory: {{ .Values.coordinators.memory }} }
            limits: { memory: {{ .Values.coordinators.memory }} }
          {{- include "dticluster.nodeContainer" . | nindent 10 }}
            {{- if $sqlite }}
            - { name: journal, mountPath: {{ $newClaims.journal }} }
            {{- end }}
      {{- include "dticluster.nodeVolumes" . | nindent 6 }}
        {{- if $sqlite }}
        - name: journal
          persistentVolumeClaim: { claimName: journal }
        {{- end }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: coordinator
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      {{- include "dticluster.labels" "coordinator" | nindent 6 }}
