# Nodes may reach each other, DNS and the database. Other pods may reach only HTTPS, and only with the client label.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: nodes
spec:
  podSelector: &nodes
    matchLabels:
      app.kubernetes.io/name: dticluster
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector: *nodes
      ports:
        - port: remoting
        - port: https
    - from:
        - podSelector: &clients
            matchLabels:
              dticluster/client: "true"
        - namespaceSelector: *clients
        {{- range .Values.networkPolicy.clientNamespaces }}
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: {{ quote . }}
        {{- end }}
      ports:
        - port: https
  egress:
    - to:
        - podSelector: *nodes
    - ports:
        - { port: 53, protocol: UDP }
        - { port: 53, protocol: TCP }
        {{- if ne .Values.journal.type "sqlite" }}
        - { port: 5432, protocol: TCP }
        {{- end }}
