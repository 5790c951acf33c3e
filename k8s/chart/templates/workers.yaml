{{- $workers := .Values.workers }}
{{- /* .NET limits its heap to three quarters of the container's memory, and needs 512 MiB of that for itself. */}}
{{- $limit := trimSuffix "Gi" $workers.memory | mul 1024 }}
{{- $budget := min (div (mul $limit 5) 8) (sub (div (mul $limit 3) 4) 512) -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: worker
  labels:
    {{- include "dticluster.labels" "worker" | nindent 4 }}
spec:
  {{- if eq .Values.scaling.by "none" }}
  replicas: {{ .Values.scaling.maxWorkers }}
  {{- else }}
  # There is no replica count, so that an upgrade does not undo an autoscaler's choice.
  {{- end }}
  # New workers start while the old ones drain. Waiting for them first would stall for ever in a cluster that is full.
  strategy:
    rollingUpdate: { maxSurge: 0, maxUnavailable: 100% }
  selector:
    matchLabels:
      {{- include "dticluster.labels" "worker" | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "dticluster.labels" "worker" | nindent 8 }}
      annotations:
        {{- include "dticluster.settingsChecksum" . | nindent 8 }}
    spec:
      {{- include "dticluster.pod" . | nindent 6 }}
      automountServiceAccountToken: false
      # The drain time, plus a minute to hand back unfinished scans and exit.
      terminationGracePeriodSeconds: {{ add $workers.drainSeconds 60 }}
      {{- include "dticluster.placement" $workers }}
      containers:
        - name: node
          args: [node, --role, worker, --host, $(POD_IP), --threads, $(CORES), --memory, $(MEMORY), --drain-seconds, {{ quote $workers.drainSeconds }}]
          env:
            - name: POD_IP
              valueFrom:
                fieldRef: { fieldPath: status.podIP }
            - name: CORES
              valueFrom:
                resourceFieldRef: { resource: requests.cpu }
            # The budget for scans. The rest of the memory limit is left to the runtime.
            - name: MEMORY
              value: {{ $budget }}Mi
            {{- if .Values.data.bucket }}
            {{- include "dticluster.bucketKeys" . | nindent 12 }}
            {{- end }}
          # The CPU limit is one core above the number of threads, so that heartbeats are not throttled.
          resources:
            requests: { cpu: {{ quote $workers.cores }}, memory: {{ $workers.memory }} }
            limits: { cpu: {{ add1 $workers.cores | quote }}, memory: {{ $workers.memory }} }
          {{- include "dticluster.nodeContainer" . | nindent 10 }}
      {{- include "dticluster.nodeVolumes" . | nindent 6 }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: worker
spec:
  maxUnavailable: 25%
  selector:
    matchLabels:
      {{- include "dticluster.labels" "worker" | nindent 6 }}
