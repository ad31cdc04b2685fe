# POSTGRES_PASSWORD=<letters and digits> docker compose up --build
x-seird: &seird
  build: .
  restart: unless-stopped
  environment:
    SEIRD_DATABASE_URL: postgresql://seird:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}@database/seird
    SEIRD_PASSWORD: ${SEIRD_PASSWORD:-}
    SEIRD_PATH_PREFIX: ${SEIRD_PATH_PREFIX:-}
  depends_on:
    database:
      condition: service_healthy

services:
  web:
    <<: *seird
    command: [seird, serve, --host, 0.0.0.0, --no-worker]
    ports:
      - ${SEIRD_BIND:-127.0.0.1}:8050:8050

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
