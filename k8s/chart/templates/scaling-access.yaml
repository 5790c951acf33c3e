{{- if eq .Values.scaling.by "coordinator" -}}
# What a coordinator needs to scale the workers.
apiVersion: v1
kind: ServiceAccount
metadata:
  name: coordinator
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: scale-workers
rules:
  # To read the replica count, and why pods cannot be created.
  - { apiGroups: [apps], resources: [deployments], resourceNames: [worker], verbs: [get] }
  - { apiGroups: [apps], resources: [deployments/scale], resourceNames: [worker], verbs: [patch] }
  # To read why pods do not start, and to set their deletion cost. RBAC cannot restrict this to the workers' pods.
  - { apiGroups: [""], resources: [pods], verbs: [list, patch] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: scale-workers
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: scale-workers }
subjects:
  - { kind: ServiceAccount, name: coordinator, namespace: {{ quote .Release.Namespace }} }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: coordinators-to-api-server
spec:
  podSelector:
    matchLabels:
      {{- include "dticluster.labels" "coordinator" | nindent 6 }}
  policyTypes: [Egress]
  egress:
    - ports:
        {{- range .Values.networkPolicy.apiServerPorts }}
        - { port: {{ . }}, protocol: TCP }
        {{- end }}
{{- end }}
