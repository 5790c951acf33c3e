# Nodes talk to each other, to the database and to DNS. Others reach HTTPS alone, and only if they carry the client label.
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
      ports:
        - port: https
  egress:
    - to:
        - podSelector: *nodes
    - ports:
        - { port: 53, protocol: UDP }
        - { port: 53, protocol: TCP }
        - { port: 5432, protocol: TCP }
