{{- /* Each Secret is generated once. An upgrade finds it in the cluster and keeps its contents. */}}
{{- if .Values.secrets.generate }}
{{- $namespace := .Release.Namespace -}}
apiVersion: v1
kind: Secret
metadata:
  name: dticluster-tls
data:
  {{- with (lookup "v1" "Secret" $namespace "dticluster-tls").data }}
  {{- toYaml . | nindent 2 }}
  {{- else }}
  {{- /* The authority's key is discarded, so nothing else can be signed in its name. */}}
  {{- $days := int .Values.secrets.certificateDays }}
  {{- $names := list "localhost" "dticluster" (print "dticluster." $namespace) (print "dticluster." $namespace ".svc") }}
  {{- $authority := genCA (print "DtiCluster authority " (randAlphaNum 8)) $days }}
  {{- $node := genSignedCert "DtiCluster node" (list "127.0.0.1" "::1") $names $days $authority }}
  ca.crt: {{ b64enc $authority.Cert }}
  tls.crt: {{ b64enc $node.Cert }}
  tls.key: {{ b64enc $node.Key }}
  {{- end }}
---
apiVersion: v1
kind: Secret
metadata:
  name: dticluster-token
data:
  {{- with (lookup "v1" "Secret" $namespace "dticluster-token").data }}
  {{- toYaml . | nindent 2 }}
  {{- else }}
  token: {{ randAlphaNum 43 | b64enc }}
  {{- end }}
{{- if eq .Values.journal.type "postgres" }}
---
apiVersion: v1
kind: Secret
metadata:
  name: dticluster-database
  annotations:
    # The database's volume outlives the release, so its password must too.
    helm.sh/resource-policy: keep
data:
  {{- with (lookup "v1" "Secret" $namespace "dticluster-database").data }}
  {{- toYaml . | nindent 2 }}
  {{- else }}
  {{- $password := randAlphaNum 32 }}
  password: {{ b64enc $password }}
  connection: {{ print "Host=postgres;Username=dticluster;Password=" $password | b64enc }}
  {{- end }}
{{- end }}
{{- end }}
