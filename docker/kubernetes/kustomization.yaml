# Needs the secret gridloom-database in this namespace. See docs/containers.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: gridloom
resources:
  - api.yaml
  - worker.yaml
  - scaling.yaml
images:
  - name: gridloom
    newName: gridloom
    newTag: 0.1.0
configMapGenerator:
  # Settings for the API and the workers alike. A change restarts both.
  - name: gridloom
    literals:
      - GRIDLOOM_GRACE=15s
      - GRIDLOOM_MAX_SOLVER_BYTES=1GiB
