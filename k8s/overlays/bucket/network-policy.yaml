# Lets the nodes out to the S3 server. Change the port if yours has another, such as 9000.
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
        - { port: 443, protocol: TCP }
