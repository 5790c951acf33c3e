# Writes a cohort of phantoms to the data volume, submits it, and waits. For your own scans, remove the init container
# and change the two paths.
apiVersion: batch/v1
kind: Job
metadata:
  name: submit-cohort
  namespace: dticluster
spec:
  # A failed scan gives exit status 1, and would fail again if retried.
  backoffLimit: 0
  template:
    metadata:
      labels:
        dticluster/client: "true"
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        runAsGroup: 1654
        supplementalGroups: [1654]
        seccompProfile:
          type: RuntimeDefault
      initContainers:
        - name: phantoms
          image: dticluster:0.3.0
          args: [phantom, cohort, /data/phantoms, --subjects, "8", --size, 52x64x46]
          securityContext: &restricted
            allowPrivilegeEscalation: false
            capabilities:
              drop: [ALL]
          volumeMounts:
            - { name: data, mountPath: /data }
      containers:
        - name: submit
          image: dticluster:0.3.0
          args: [submit, /data/phantoms, /data/results, --wait, --ca-file, /etc/dticluster/ca/ca.crt]
          env:
            - { name: DTICLUSTER_SERVER, value: "https://dticluster:8443" }
            - name: DTICLUSTER_TOKEN
              valueFrom:
                secretKeyRef: { name: dticluster-token, key: token }
          securityContext: *restricted
          volumeMounts:
            - { name: ca, mountPath: /etc/dticluster/ca, readOnly: true }
      volumes:
        - name: data
          persistentVolumeClaim:
            claimName: data
        - name: ca
          secret:
            secretName: dticluster-tls
            items:
              - { key: ca.crt, path: ca.crt }
