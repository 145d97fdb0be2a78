apiVersion: apps/v1
kind: Deployment
metadata:
  name: gridloom-api
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: gridloom
      app.kubernetes.io/component: api
  template:
    metadata:
      labels:
        app.kubernetes.io/name: gridloom
        app.kubernetes.io/component: api
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
    spec:
      automountServiceAccountToken: false
      # They would add variables that start with GRIDLOOM_.
      enableServiceLinks: false
      # The pause before the stop, GRIDLOOM_GRACE, and at most 5 s more.
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: api
          image: gridloom
          args: [serve]
          envFrom:
            - configMapRef:
                name: gridloom
          env:
            - name: GRIDLOOM_WORKERS
              value: "0"
            - name: GRIDLOOM_DATABASE
              valueFrom:
                secretKeyRef:
                  name: gridloom-database
                  key: url
          ports:
            - name: http
              containerPort: 8080
          # Nothing is answered until the migrations have run.
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          lifecycle:
            # Requests keep coming until every proxy has learnt that the pod is going.
            preStop:
              exec:
                command: [sleep, "5"]
          resources:
            requests: {cpu: 500m, memory: 256Mi}
            # The number of cores bounds how many requests are read or drawn at once, and so the memory.
            limits: {cpu: "2", memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
---
# Expose only /v1 beyond the cluster: /metrics needs no key.
apiVersion: v1
kind: Service
metadata:
  name: gridloom
spec:
  selector:
    app.kubernetes.io/name: gridloom
    app.kubernetes.io/component: api
  ports:
    - name: http
      port: 80
      targetPort: http
