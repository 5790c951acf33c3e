# One coordinator and two small workers, for a cluster of one machine such as kind or minikube.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: dticluster
resources:
  - ../../base
components:
  - ../../components/postgres
replicas:
  - { name: coordinator, count: 1 }
  - { name: worker, count: 2 }
configMapGenerator:
  - name: settings
    behavior: merge
    literals:
      - DTICLUSTER_SEED=coordinator-0.coordinators:4053
patches:
  - path: small.yaml
