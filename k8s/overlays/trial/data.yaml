# Pods on one machine can share a volume of the kind that such clusters provide.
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
