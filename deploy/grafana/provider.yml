apiVersion: 1
providers:
  - name: DtiCluster
    type: file
    options:
      path: /etc/grafana/dashboards
