# The API and the dashboard, on any coordinator that is ready.
apiVersion: v1
kind: Service
metadata:
  name: dticluster
spec:
  selector:
    {{- include "dticluster.labels" "coordinator" | nindent 4 }}
  ports:
    - { name: https, port: 8443, targetPort: https }
---
# The seeds' host names. They must resolve before the pods are ready, because joining is what makes them ready.
apiVersion: v1
kind: Service
metadata:
  name: coordinators
  labels:
    app.kubernetes.io/name: dticluster
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    {{- include "dticluster.labels" "coordinator" | nindent 4 }}
  ports:
    - { name: remoting, port: 4053 }
    - { name: https, port: 8443 }
---
# Lets Prometheus find the workers, including those that are draining.
apiVersion: v1
kind: Service
metadata:
  name: workers
  labels:
    app.kubernetes.io/name: dticluster
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    {{- include "dticluster.labels" "worker" | nindent 4 }}
  ports:
    - { name: https, port: 8443 }
