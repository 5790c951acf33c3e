# Production for a cluster that has neither KEDA nor the Prometheus operator.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: dticluster
resources:
  - ../../base
components:
  - ../../components/postgres
  - ../../components/hpa
images:
  - name: dticluster
    newName: registry.example.org/dticluster
