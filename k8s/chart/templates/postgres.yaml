{{- if eq .Values.journal.type "postgres" -}}
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: postgres
spec:
  serviceName: postgres
  selector:
    matchLabels: &labels
      app.kubernetes.io/name: postgres
  template:
    metadata:
      labels: *labels
    spec:
      automountServiceAccountToken: false
      {{- include "dticluster.placement" .Values.coordinators }}
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 999
        fsGroup: 999
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: postgres
          image: {{ .Values.journal.postgresImage }}
          env:
            - { name: POSTGRES_USER, value: dticluster }
            - { name: PGDATA, value: /var/lib/postgresql/data/journal }
            - name: POSTGRES_PASSWORD
              valueFrom:
                secretKeyRef: { name: dticluster-database, key: password }
          ports:
            - { name: postgres, containerPort: 5432 }
          readinessProbe:
            exec:
              command: [pg_isready, --host, localhost, --username, dticluster]
          resources:
            requests: { cpu: 100m, memory: 512Mi }
            limits: { memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            capabilities:
              drop: [ALL]
          volumeMounts:
            - { name: journal, mountPath: /var/lib/postgresql/data }
  volumeClaimTemplates:
    - metadata:
        name: journal
      spec:
        accessModes: [ReadWriteOnce]
        {{- with .Values.journal.storageClass }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources:
          requests:
            storage: {{ .Values.journal.size }}
---
apiVersion: v1
kind: Service
metadata:
  name: postgres
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: postgres
  ports:
    - { name: postgres, port: 5432 }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: postgres
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: postgres
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels:
              {{- include "dticluster.labels" "coordinator" | nindent 14 }}
      ports:
        - port: postgres
{{- end }}
