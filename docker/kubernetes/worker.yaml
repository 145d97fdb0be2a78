apiVersion: apps/v1
kind: Deployment
metadata:
  name: gridloom-worker
spec:
  # No replicas here: scaling.yaml sets them.
  selector:
    matchLabels:
      app.kubernetes.io/name: gridloom
      app.kubernetes.io/component: worker
  template:
    metadata:
      labels:
        app.kubernetes.io/name: gridloom
        app.kubernetes.io/component: worker
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
    spec:
      automountServiceAccountToken: false
      # They would add variables that start with GRIDLOOM_.
      enableServiceLinks: false
      # GRIDLOOM_GRACE, and at most 5 s more.
      terminationGracePeriodSeconds: 25
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: worker
          image: gridloom
          args: [worker]
          envFrom:
            - configMapRef:
                name: gridloom
          env:
            - name: GRIDLOOM_WORKERS
              value: "2"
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
          resources:
            # Time limits go by the clock, so a worker that lacks its cores draws worse layouts.
            requests: {cpu: "2", memory: 3Gi}
            # Two solvers of GRIDLOOM_MAX_SOLVER_BYTES each, and the process itself.
            limits: {cpu: "2", memory: 3Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
