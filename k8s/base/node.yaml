# What coordinators and workers have in common. It is merged into both, whatever kind and name stand here.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: node
spec:
  template:
    spec:
      automountServiceAccountToken: false
      # Otherwise the Service named dticluster would set DTICLUSTER_PORT.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        runAsGroup: 1654
        # Put the group that owns the data here. fsGroup would change the group and mode of every file on the share.
        supplementalGroups: [1654]
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: node
          image: dticluster:0.3.0
          envFrom:
            - configMapRef:
                name: settings
          ports:
            - { name: remoting, containerPort: 4053 }
            - { name: https, containerPort: 8443 }
          startupProbe:
            httpGet: { path: /healthz/live, port: https, scheme: HTTPS }
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /healthz/live, port: https, scheme: HTTPS }
            timeoutSeconds: 10
            periodSeconds: 15
            failureThreshold: 4
          readinessProbe:
            httpGet: { path: /healthz/ready, port: https, scheme: HTTPS }
            timeoutSeconds: 5
            periodSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: tls, mountPath: /etc/dticluster/tls, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: data
          persistentVolumeClaim:
            claimName: data
        - name: tls
          secret:
            secretName: dticluster-tls
            # Root owns these files, and only this container sees them.
            defaultMode: 0444
        - name: tmp
          emptyDir: {}
