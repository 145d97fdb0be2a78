# Needs KEDA, and a Prometheus that scrapes the pods.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: gridloom-worker
spec:
  scaleTargetRef:
    name: gridloom-worker
  minReplicaCount: 1
  # Each pod opens up to 11 connections to PostgreSQL.
  maxReplicaCount: 6
  triggers:
    - type: prometheus
      metadata:
        serverAddress: http://prometheus.monitoring.svc:9090
        # Every pod reports the whole queue, hence max and not sum.
        # Running solves count too, or busy workers would go as soon as nothing waits.
        query: max(gridloom_queue_depth{namespace="gridloom"}) + max(gridloom_solves_running{namespace="gridloom"})
        # Solves for each pod, as GRIDLOOM_WORKERS in worker.yaml.
        threshold: "2"
        # Missing metrics are an error, and not an empty queue.
        ignoreNullValues: "false"
