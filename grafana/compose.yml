# Kafka, two jobs, Prometheus, and Grafana at http://localhost:3000:
#   docker compose -f grafana/compose.yml up --build
name: millrace

x-job: &job
  build: ..
  environment:
    KAFKA: kafka:9092
  volumes:
    - ./jobs:/jobs:ro
  mem_limit: 512m
  restart: unless-stopped
  stop_grace_period: 60s
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:9464/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
    interval: 5s
    start_period: 60s

services:
  kafka:
    image: apache/kafka:4.2.1
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_NUM_PARTITIONS: 4
      # So that the orders do not fill the disk.
      KAFKA_LOG_RETENTION_HOURS: 1
      KAFKA_LOG_ROLL_HOURS: 1
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, 'kafka:9092']
      interval: 10s
      start_period: 60s

  orders:
    <<: *job
    command: [run, --metrics, '0.0.0.0:9464', /jobs/orders.sql]
    depends_on:
      kafka: { condition: service_healthy }

  revenue:
    <<: *job
    command: [run, --metrics, '0.0.0.0:9464', /jobs/revenue.sql]
    # One works, and the other stands by.
    deploy: { replicas: 2 }
    # Its topic exists once the other job is ready.
    depends_on:
      orders: { condition: service_healthy }

  prometheus:
    image: prom/prometheus:v3.5.0
    volumes:
      - ./prometheus:/etc/prometheus:ro
    ports:
      - 127.0.0.1:9090:9090

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: 'true'
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/millrace/fleet.json
    volumes:
      - ./provisioning:/etc/grafana/provisioning:ro
      - ./dashboards:/etc/grafana/millrace:ro
    ports:
      - 127.0.0.1:3000:3000
    depends_on: [prometheus]
