apiVersion: apps/v1
kind: Deployment
metadata:
  name: node
spec:
  template:
    spec:
      containers:
        - name: node
          volumeMounts:
            - { name: input, mountPath: /input, readOnly: true }
      volumes:
        - name: input
          persistentVolumeClaim: { claimName: input, readOnly: true }
