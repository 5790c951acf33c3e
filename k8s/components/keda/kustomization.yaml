# Scales the workers with the backlog, down to zero. Needs KEDA, and a Prometheus that scrapes the coordinators.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - scaled-object.yaml
