# Scales the workers with their CPU use. Needs only the metrics server, but always keeps one worker.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - autoscaler.yaml
