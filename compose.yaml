# POSTGRES_PASSWORD=... SEIRD_PASSWORD=... docker compose up --build
x-seird: &seird
  build: .
  restart: unless-stopped
  environment:
    SEIRD_DATABASE_URL: ${SEIRD_DATABASE_URL:-postgresql://seird@database/seird}
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD} # outside the URL, it needs no escaping
    # Every other setting, from the shell or from .env. An empty one has its default.
    SEIRD_PASSWORD: ${SEIRD_PASSWORD:-}
    SEIRD_USER_HEADER: ${SEIRD_USER_HEADER:-}
    SEIRD_TRUSTED_PROXIES: ${SEIRD_TRUSTED_PROXIES:-}
    SEIRD_PATH_PREFIX: ${SEIRD_PATH_PREFIX:-}
    SEIRD_QUEUE_LIMIT: ${SEIRD_QUEUE_LIMIT:-}
    SEIRD_VISITOR_JOB_LIMIT: ${SEIRD_VISITOR_JOB_LIMIT:-}
    SEIRD_VISITOR_STORAGE_MB: ${SEIRD_VISITOR_STORAGE_MB:-}
    SEIRD_JOB_SECONDS: ${SEIRD_JOB_SECONDS:-}
    SEIRD_HEARTBEAT_SECONDS: ${SEIRD_HEARTBEAT_SECONDS:-}
    SEIRD_UPLOAD_MB: ${SEIRD_UPLOAD_MB:-}
    SEIRD_CDC_DOWNLOADS: ${SEIRD_CDC_DOWNLOADS:-}
    SEIRD_CDC_URL: ${SEIRD_CDC_URL:-}
    SEIRD_CDC_TOKEN: ${SEIRD_CDC_TOKEN:-}
    SEIRD_WEB_PROCESSES: ${SEIRD_WEB_PROCESSES:-}
    SEIRD_THREADS: ${SEIRD_THREADS:-}
    SEIRD_EMBEDDED_WORKER: ${SEIRD_EMBEDDED_WORKER:-}
  depends_on:
    database:
      condition: service_healthy

services:
  web:
    <<: *seird
    command: [seird, serve, --host, 0.0.0.0, --no-worker]
    ports:
      - ${SEIRD_BIND:-127.0.0.1}:${PORT:-8050}:8050

  worker:
    <<: *seird
    command: [seird, worker]
    healthcheck:
      disable: true # the image's check asks the web server
    deploy:
      replicas: 2

  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: seird
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, seird]
      interval: 5s
      retries: 12

volumes:
  database:
