# Inputs and outputs. The file system must offer atomic renames to all nodes, as NFS 4 and CephFS do.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: data
  namespace: dticluster
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests:
      storage: 500Gi
