# Three coordinators and their workers. The namespace, the data claim and the Secrets are created separately, so that
# `kubectl delete -k` leaves them. docs/kubernetes.md says how.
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
configMapGenerator:
  - name: settings
    envs: [settings.env]
