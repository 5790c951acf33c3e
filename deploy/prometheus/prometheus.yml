global:
  scrape_interval: 5s

rule_files:
  - rules.yml

scrape_configs:
  - job_name: dticluster
    scheme: https
    tls_config:
      ca_file: ca.crt
      server_name: dticluster
    # Compose resolves a service's name to the addresses of all its containers.
    dns_sd_configs:
      - names: [dticluster, worker]
        type: A
        port: 8443
        refresh_interval: 10s
