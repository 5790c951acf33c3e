# One PostgreSQL for the journal of jobs. Leave it out if the connection string names a database of your own.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - postgres.yaml
