# One job. Put the image where the cluster can pull it, name it below, and then:
#   kubectl create secret generic paid-orders --from-literal=KAFKA_BROKERS=kafka:9092
#   kubectl apply -f deploy/kubernetes.yaml
apiVersion: v1
kind: ConfigMap
metadata:
  name: paid-orders
data:
  job.sql: |
    CREATE TABLE orders (order_id BIGINT, status STRING, total DECIMAL(12, 2)) WITH (
      'connector' = 'kafka', 'topic' = 'orders', 'format' = 'json',
      'properties.bootstrap.servers' = '${KAFKA_BROKERS}', 'scan.startup.mode' = 'earliest-offset'
    );
    CREATE TABLE paid_orders (order_id BIGINT, total DECIMAL(12, 2)) WITH (
      'connector' = 'kafka', 'topic' = 'paid-orders', 'format' = 'json',
      'properties.bootstrap.servers' = '${KAFKA_BROKERS}'
    );
    INSERT INTO paid_orders SELECT order_id, total FROM orders WHERE status = 'paid';
---
# The job's checkpoints are in Kafka, so it needs no volume and no StatefulSet.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: paid-orders
  labels: &labels
    app.kubernetes.io/name: millrace
    app.kubernetes.io/instance: paid-orders
spec:
  # Processes of one name share a stateless job. Of a keyed job, one runs and the others stand by.
  replicas: 2
  strategy:
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  selector:
    matchLabels: *labels
  template:
    metadata:
      labels: *labels
      annotations:
        prometheus.io/scrape: 'true'
        prometheus.io/port: '9464'
    spec:
      # On SIGTERM the job delivers what it has read, and takes a last checkpoint.
      terminationGracePeriodSeconds: 60
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: millrace
          image: millrace:0.1.0
          args: [run, --name, paid-orders, --metrics, '0.0.0.0:9464', --log-format, json, /jobs/job.sql]
          envFrom:
            - secretRef: { name: paid-orders }
          ports:
            - { name: metrics, containerPort: 9464 }
          startupProbe:
            httpGet: { path: /healthz, port: metrics }
            periodSeconds: 2
            failureThreshold: 30
          # It fails for a stuck process, and never for a broker that is away or a long restore.
          livenessProbe:
            httpGet: { path: /healthz, port: metrics }
            periodSeconds: 10
            timeoutSeconds: 5
          # It fails while the job restores, so a rolling update waits for the new process.
          readinessProbe:
            httpGet: { path: /readyz, port: metrics }
            periodSeconds: 5
            timeoutSeconds: 5
          # The number of workers and the limit of state follow the limits.
          resources:
            requests: { cpu: '1', memory: 1Gi }
            limits: { cpu: '2', memory: 1Gi }
          terminationMessagePolicy: FallbackToLogsOnError
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: script, mountPath: /jobs, readOnly: true }
      volumes:
        - name: script
          configMap: { name: paid-orders }
