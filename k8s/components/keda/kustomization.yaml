# Scales the workers on the backlog, down to none. Needs KEDA, and a Prometheus that scrapes the coordinators.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - scaled-object.yaml
