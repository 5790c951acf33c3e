{{- define "dticluster.claim" -}}
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: {{ .name }}
  annotations:
    helm.sh/resource-policy: keep
spec:
  accessModes: [{{ .accessMode | default "ReadWriteOnce" }}]
  {{- with .storageClass }}
  storageClassName: {{ quote . }}
  {{- end }}
  resources:
    requests:
      storage: {{ .size }}
{{- end }}

{{- /*
A new volume usually belongs to root, and fsGroup is the only way to make it writable under the restricted profile.
But fsGroup applies to every volume of a pod, and on the coordinator it would change the files on the user's share.
So a separate pod mounts only the new volumes, on the coordinator's machine because they may be ReadWriteOnce.
*/}}
{{- define "dticluster.prepareVolumes" -}}
{{- $newClaims := include "dticluster.newClaims" . | fromYaml -}}
    spec:
      {{- include "dticluster.pod" . | nindent 6 }}
        fsGroup: {{ int64 .Values.data.group }}
        fsGroupChangePolicy: OnRootMismatch
      automountServiceAccountToken: false
      restartPolicy: Never
      {{- include "dticluster.placement" .Values.coordinators }}
      affinity:
        podAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - topologyKey: kubernetes.io/hostname
              labelSelector:
                matchLabels:
                  statefulset.kubernetes.io/pod-name: coordinator-0
      containers:
        - name: mount
          command: ["true"]
          {{- include "dticluster.container" . | nindent 10 }}
          {{- include "dticluster.smallResources" . | nindent 10 }}
          volumeMounts:
            {{- range $name, $path := $newClaims }}
            - { name: {{ $name }}, mountPath: {{ $path }} }
            {{- end }}
      volumes:
        {{- range $name, $path := $newClaims }}
        - name: {{ $name }}
          persistentVolumeClaim: { claimName: {{ $name }} }
        {{- end }}
{{- end }}

{{- $newClaims := include "dticluster.newClaims" . | fromYaml }}
{{- range $name, $path := $newClaims }}
---
{{ include "dticluster.claim" (merge (dict "name" $name) (get $.Values $name)) }}
{{- end }}
{{- if $newClaims }}
{{- $pod := include "dticluster.prepareVolumes" . }}
---
apiVersion: batch/v1
kind: Job
metadata:
  # A Job's pod cannot be changed, so another pod needs another name.
  name: prepare-volumes-{{ sha256sum $pod | trunc 8 }}
spec:
  template:
    {{ $pod }}
{{- end }}
