# There is no replica count, so that applying this again does not undo an autoscaler's choice.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: worker
  labels: &labels
    app.kubernetes.io/name: dticluster
    app.kubernetes.io/component: worker
spec:
  strategy:
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  selector:
    matchLabels: *labels
  template:
    metadata:
      labels: *labels
    spec:
      # The drain, and a minute to hand back what is unfinished and leave.
      terminationGracePeriodSeconds: 360
      containers:
        - name: node
          # One thread per requested core. --memory is for voxels, and leaves the runtime its share of the limit.
          args: [node, --role, worker, --host, $(POD_IP), --threads, $(CORES), --memory, $(MEMORY), --drain-seconds, "300"]
          env:
            - name: POD_IP
              valueFrom:
                fieldRef: { fieldPath: status.podIP }
            - name: CORES
              valueFrom:
                resourceFieldRef: { resource: requests.cpu }
            - name: MEMORY
              value: 5Gi
          resources:
            requests: { cpu: "4", memory: 8Gi }
            limits: { cpu: "5", memory: 8Gi }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: worker
spec:
  maxUnavailable: 25%
  selector:
    matchLabels:
      app.kubernetes.io/component: worker
