global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: millrace
    # Compose gives a service's name one address for each of its containers.
    dns_sd_configs:
      - names: [orders, revenue]
        type: A
        port: 9464
        refresh_interval: 5s
