apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: coordinator
  labels: &labels
    app.kubernetes.io/name: dticluster
    app.kubernetes.io/component: coordinator
spec:
  serviceName: coordinators
  replicas: 3
  # None is ready before they have found each other.
  podManagementPolicy: Parallel
  selector:
    matchLabels: *labels
  template:
    metadata:
      labels: *labels
    spec:
      terminationGracePeriodSeconds: 60
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: *labels
      containers:
        - name: node
          args: [node, --role, coordinator, --host, $(POD_NAME).coordinators]
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef: { fieldPath: metadata.name }
            - name: DTICLUSTER_TOKEN
              valueFrom:
                secretKeyRef: { name: dticluster-token, key: token }
            - name: DTICLUSTER_STATE
              valueFrom:
                secretKeyRef: { name: dticluster-database, key: connection }
          # No CPU limit: a throttled coordinator misses heartbeats.
          resources:
            requests: { cpu: "1", memory: 2Gi }
            limits: { memory: 2Gi }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: coordinator
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/component: coordinator
