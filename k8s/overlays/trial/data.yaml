# Pods on one machine can share a ReadWriteOnce volume, which kind and minikube provide.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: data
  namespace: dticluster
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 10Gi
