# Mounts the claim named input at /input, read-only, so that no job can change the raw scans.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
configMapGenerator:
  - name: settings
    behavior: merge
    literals:
      - DTICLUSTER_DATA_ROOT=/data,/input
patches:
  - path: mount.yaml
    target:
      labelSelector: app.kubernetes.io/name=dticluster
      kind: StatefulSet|Deployment
