# Removes the data volume from coordinators and workers, and gives them the bucket's keys.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: node
spec:
  template:
    spec:
      containers:
        - name: node
          env:
            - name: AWS_ACCESS_KEY_ID
              valueFrom:
                secretKeyRef: { name: dticluster-bucket, key: id }
            - name: AWS_SECRET_ACCESS_KEY
              valueFrom:
                secretKeyRef: { name: dticluster-bucket, key: secret }
          volumeMounts:
            - { mountPath: /data, $patch: delete }
      volumes:
        - { name: data, $patch: delete }
