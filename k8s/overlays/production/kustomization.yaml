# Three coordinators, and from no workers to fifty as the backlog asks.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: dticluster
resources:
  - ../../base
components:
  - ../../components/postgres
  - ../../components/monitoring
  - ../../components/keda
images:
  - name: dticluster
    newName: registry.example.org/dticluster
