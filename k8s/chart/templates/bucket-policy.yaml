{{- if .Values.data.bucket }}
{{- $server := .Values.s3.endpoint | default "https://s3.amazonaws.com" | urlParse }}
{{- $port := regexFind ":[0-9]+$" $server.host | trimPrefix ":" | default (eq $server.scheme "https" | ternary 443 80) -}}
# Lets the nodes reach the S3 server's port.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: nodes-to-bucket
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: dticluster
  policyTypes: [Egress]
  egress:
    - ports:
        - { port: {{ $port }}, protocol: TCP }
{{- end }}
