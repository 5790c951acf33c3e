# A secured cluster on one machine, with its monitoring. docs/kubernetes.md says how to start it.
x-node: &node
  image: dticluster:0.3.0
  # The owner of the data and of the secrets.
  user: ${RUN_AS:?Set RUN_AS to your uid:gid}
  read_only: true
  cap_drop: [ALL]
  restart: unless-stopped
  volumes:
    # Scratch for large scans, on disk: a tmpfs would count as memory.
    - /tmp
    # The path is the same inside and outside, so that the paths given to `dticluster submit` are valid on the nodes.
    - ${DATA:?Set DATA to the full path of a folder for scans and results}:${DATA}
    - ./secrets:/etc/dticluster:ro

x-settings: &settings
  DTICLUSTER_SEED: dticluster:4053
  DTICLUSTER_HTTP_PORT: "8443"
  DTICLUSTER_DATA_ROOT: ${DATA}
  DTICLUSTER_CERTIFICATES: /etc/dticluster

services:
  dticluster:
    <<: *node
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    command: [node, --role, coordinator, --host, dticluster, --token-file, /etc/dticluster/token]
    environment:
      <<: *settings
      DTICLUSTER_STATE: Host=postgres;Username=dticluster;Password=${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    ports: ["127.0.0.1:8443:8443"]
    depends_on:
      postgres: { condition: service_healthy }

  worker:
    <<: *node
    entrypoint: [sh, -c, 'exec dticluster node --role worker --host "$$(hostname)" --threads 2 --memory 2G --drain-seconds 60']
    environment: *settings
    mem_limit: 4g
    stop_grace_period: 90s
    depends_on: [dticluster]

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: dticluster
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    healthcheck:
      test: [CMD, pg_isready, --host, localhost, --username, dticluster]
      interval: 3s
      retries: 20
    volumes:
      - journal:/var/lib/postgresql/data

  prometheus:
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./prometheus/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./prometheus/rules.yml:/etc/prometheus/rules.yml:ro
      - ./secrets/ca.crt:/etc/prometheus/ca.crt:ro

  grafana:
    image: grafana/grafana:12.1.0
    ports: ["127.0.0.1:3000:3000"]
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/dticluster.json
    volumes:
      - ./grafana/datasource.yml:/etc/grafana/provisioning/datasources/dticluster.yml:ro
      - ./grafana/provider.yml:/etc/grafana/provisioning/dashboards/dticluster.yml:ro
      - ./grafana/dashboard.json:/etc/grafana/dashboards/dticluster.json:ro

volumes:
  journal:
