apiVersion: v1
kind: Namespace
metadata:
  name: dticluster
  labels:
    pod-security.kubernetes.io/enforce: restricted
