# Three coordinators, and 0 to 50 workers that KEDA scales with the backlog.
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
