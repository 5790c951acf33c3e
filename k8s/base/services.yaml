# The API and the dashboard, on any coordinator that is ready.
apiVersion: v1
kind: Service
metadata:
  name: dticluster
spec:
  selector:
    app.kubernetes.io/component: coordinator
  ports:
    - { name: https, port: 8443, targetPort: https }
---
# The seeds' names. They must resolve before the pods are ready, because joining is what makes them ready.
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
    app.kubernetes.io/component: coordinator
  ports:
    - { name: remoting, port: 4053 }
    - { name: https, port: 8443 }
---
# Lets Prometheus find the workers, draining ones too.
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
    app.kubernetes.io/component: worker
  ports:
    - { name: https, port: 8443 }
