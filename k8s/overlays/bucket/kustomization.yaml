# Three coordinators and four workers, with the data in a bucket and no shared volume.
# Set the bucket, its region and your image below.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: dticluster
resources:
  - ../../base
  - network-policy.yaml
components:
  - ../../components/postgres
replicas:
  - { name: worker, count: 4 }
configMapGenerator:
  - name: settings
    behavior: merge
    literals:
      - DTICLUSTER_DATA_ROOT=s3://my-study
      - AWS_REGION=us-east-1
      - AWS_EC2_METADATA_DISABLED=true
      # For a server other than Amazon's. If its port is not 443, patch the NetworkPolicy nodes-to-bucket too.
      # - AWS_ENDPOINT_URL=https://s3.example.org
patches:
  - path: node.yaml
    target:
      labelSelector: app.kubernetes.io/name=dticluster
      kind: StatefulSet|Deployment
images:
  - name: dticluster
    newName: registry.example.org/dticluster
