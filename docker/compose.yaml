# PostgreSQL, the API and its workers. See docs/containers.md.
name: gridloom

x-environment: &environment
  GRIDLOOM_DATABASE: postgres://gridloom@postgres/gridloom
  # Outside the URL, a password needs no escaping.
  PGPASSWORD: &password ${POSTGRES_PASSWORD:?set it in docker/.env}

x-gridloom: &gridloom
  build: ..
  depends_on:
    postgres:
      condition: service_healthy
  restart: unless-stopped
  # Draining takes GRIDLOOM_GRACE, which is 5 s, and at most 5 s more.
  stop_grace_period: 15s
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  postgres:
    image: postgres:18
    environment:
      POSTGRES_USER: gridloom
      POSTGRES_PASSWORD: *password
    volumes:
      - database:/var/lib/postgresql
    healthcheck:
      # Over TCP, because the server that runs during the first set-up listens only on its socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=gridloom]
      interval: 2s
      start_period: 60s
    restart: unless-stopped

  api:
    <<: *gridloom
    command: [serve]
    environment:
      <<: *environment
      GRIDLOOM_WORKERS: "0"
    ports:
      - 127.0.0.1:8080:8080

  worker:
    <<: *gridloom
    command: [worker]
    environment:
      <<: *environment
      GRIDLOOM_WORKERS: "2"
    deploy:
      replicas: 2
      resources:
        limits:
          cpus: "2"
          # Two solvers of 1 GiB each, and the process itself.
          memory: 3G

volumes:
  database:
