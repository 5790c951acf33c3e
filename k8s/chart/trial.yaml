# Values for a cluster of one machine, such as kind or minikube: a new claim, and up to three small workers.
data:
  size: 10Gi
  accessMode: ReadWriteOnce
coordinators:
  cpu: 250m
  memory: 1Gi
workers:
  cores: 1
  memory: 2Gi
scaling:
  maxWorkers: 3
