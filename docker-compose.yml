# See docs/operations.md. In short:
#   printf 'POSTGRES_PASSWORD=%s\nREDIS_PASSWORD=%s\n' $(openssl rand -hex 24) $(openssl rand -hex 24) > .env
#   docker compose run --rm web evacflow user add NAME
#   docker compose up --detach --scale worker=4
name: evacflow

x-evacflow: &evacflow
  build: .
  init: true
  # Any other EVACFLOW_* setting goes in this file too.
  env_file: .env
  environment:
    EVACFLOW_DATABASE_URL: postgresql://evacflow:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/evacflow
    EVACFLOW_BROKER_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-after-migration: &after-migration
  migrate:
    condition: service_completed_successfully
  redis:
    condition: service_healthy

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: evacflow
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the server that sets up a new database listens only on its socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, evacflow]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    restart: unless-stopped
    # Nothing is saved: the workers rebuild the queues from the database.
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s
      retries: 12

  migrate:
    <<: *evacflow
    command: [evacflow, migrate]
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *evacflow
    command: [evacflow, serve, --host, 0.0.0.0, --workers, "0", --no-migrate]
    restart: unless-stopped
    depends_on: *after-migration
    ports:
      - "${PUBLISH:-127.0.0.1:8000}:8000"
    volumes:
      - backups:/data
    healthcheck:
      test: [CMD, evacflow, health, web]
      interval: 15s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *evacflow
    command: [evacflow, worker, --concurrency, "1"]
    restart: unless-stopped
    depends_on: *after-migration
    healthcheck:
      test: [CMD, evacflow, health, worker]
      interval: 30s
      timeout: 15s
      start_period: 30s

volumes:
  database:
  backups:
