# Scales the workers on their use of CPU. Needs only the metrics server, but always keeps one worker.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - autoscaler.yaml
