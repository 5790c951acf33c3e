{{- $claim := include "dticluster.dataClaim" . }}
{{- $folder := print (include "dticluster.dataRoot" .) "/dticluster-test/$(POD_UID)" -}}
# `helm test`: writes four phantoms to the data, has the cluster process them, and fails unless all succeed.
apiVersion: v1
kind: Pod
metadata:
  name: dticluster-test
  labels:
    dticluster/client: "true"
  annotations:
    helm.sh/hook: test
spec:
  {{- include "dticluster.pod" . | nindent 2 }}
  automountServiceAccountToken: false
  restartPolicy: Never
  initContainers:
    - name: phantoms
      args: [phantom, cohort, {{ print $folder "/phantoms" | quote }}, --subjects, "4", --size, 40x48x36, --volumes, "13"]
      {{- include "dticluster.container" . | nindent 6 }}
      {{- include "dticluster.smallResources" . | nindent 6 }}
      envFrom:
        - configMapRef:
            name: settings
      env:
        - &uid
          name: POD_UID
          valueFrom:
            fieldRef: { fieldPath: metadata.uid }
        {{- if not $claim }}
        {{- include "dticluster.bucketKeys" . | nindent 8 }}
        {{- end }}
      volumeMounts:
        - { name: tmp, mountPath: /tmp }
        {{- if $claim }}
        - { name: data, mountPath: /data }
        {{- end }}
  containers:
    - name: submit
      args: [submit, {{ print $folder "/phantoms" | quote }}, {{ print $folder "/results" | quote }}, --wait]
      {{- include "dticluster.container" . | nindent 6 }}
      {{- include "dticluster.smallResources" . | nindent 6 }}
      env:
        - *uid
        - { name: DTICLUSTER_SERVER, value: "https://dticluster:8443" }
        - { name: DTICLUSTER_CA_FILE, value: /etc/dticluster/ca/ca.crt }
        - name: DTICLUSTER_TOKEN
          valueFrom:
            secretKeyRef: { name: dticluster-token, key: token }
      volumeMounts:
        - { name: tmp, mountPath: /tmp }
        - { name: ca, mountPath: /etc/dticluster/ca, readOnly: true }
  volumes:
    - name: tmp
      emptyDir: {}
    - name: ca
      secret:
        secretName: dticluster-tls
        items:
          - { key: ca.crt, path: ca.crt }
    {{- with $claim }}
    - name: data
      persistentVolumeClaim: { claimName: {{ quote . }} }
    {{- end }}
