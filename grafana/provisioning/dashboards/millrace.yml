apiVersion: 1
providers:
  - name: millrace
    folder: Millrace
    type: file
    options:
      path: /etc/grafana/millrace
