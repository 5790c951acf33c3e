# Three coordinators and their workers. The namespace, the data's claim and the Secrets are not here, so that
# `kubectl delete -k` spares them: docs/kubernetes.md says how to make them.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: dticluster
labels:
  - pairs:
      app.kubernetes.io/part-of: dticluster
resources:
  - coordinators.yaml
  - workers.yaml
  - services.yaml
  - network-policy.yaml
patches:
  - path: node.yaml
    target:
      labelSelector: app.kubernetes.io/name=dticluster
      kind: StatefulSet|Deployment
configMapGenerator:
  - name: settings
    literals:
      - DTICLUSTER_SEED=coordinator-0.coordinators:4053,coordinator-1.coordinators:4053,coordinator-2.coordinators:4053
      - DTICLUSTER_PORT=4053
      - DTICLUSTER_HTTP_PORT=8443
      - DTICLUSTER_DATA_ROOT=/data
      - DTICLUSTER_CERTIFICATES=/etc/dticluster/tls
      - DTICLUSTER_LOG_FORMAT=json
