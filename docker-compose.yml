# docs/deploying.md says what goes in .env, and how to put TLS in front.

x-confined: &confined
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: {max-size: 20m, max-file: "5"}

x-drp: &drp
  <<: *confined
  build: .
  init: true
  env_file: .env
  environment:
    DATABASE_URL: postgresql://drp:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}@postgres:5432/drp
    REDIS_URL: redis://:${REDIS_PASSWORD:?Set REDIS_PASSWORD in .env}@redis:6379/0
    DRP_SECRET_KEY: ${DRP_SECRET_KEY:?Set DRP_SECRET_KEY in .env}
    DRP_PUBLIC_URL: ${DRP_PUBLIC_URL:?Set DRP_PUBLIC_URL in .env}
  volumes: ["home:/var/lib/drp"]
  stop_grace_period: 30s
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_healthy}

x-pace: &pace
  interval: 30s
  timeout: 25s
  retries: 3
  start_period: 5m

services:
  web:
    <<: *drp
    command: [drp, part, web]
    # Plain HTTP, so only for a proxy on this machine.
    ports: ["127.0.0.1:${WEB_PORT:-8000}:8000"]
    healthcheck:
      <<: *pace
      test: [CMD, drp, part, web, --check]

  notices:
    <<: *drp
    command: [drp, part, notices]
    healthcheck:
      <<: *pace
      test: [CMD, drp, part, notices, --check]

  batch:
    <<: *drp
    command: [drp, part, batch]
    healthcheck:
      <<: *pace
      test: [CMD, drp, part, batch, --check]

  beat:
    <<: *drp
    command: [drp, part, beat]
    healthcheck:
      <<: *pace
      test: [CMD, drp, part, beat, --check]

  postgres:
    <<: *confined
    image: postgres:18
    user: postgres
    command: [postgres, -c, max_wal_size=2GB, -c, jit=off]
    environment:
      POSTGRES_USER: drp
      POSTGRES_DB: drp
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes: ["postgres:/var/lib/postgresql"]
    shm_size: 256m
    stop_grace_period: 1m
    healthcheck:
      # Over TCP, which the image opens only once it has made the database.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=drp, --dbname=drp]
      interval: 5s
      retries: 60

  # Valkey speaks Redis's protocol, under the BSD licence. It has no volume: whatever is due is known to Postgres.
  redis:
    <<: *confined
    image: valkey/valkey:9
    user: valkey
    command: [valkey-server, --save, "", --appendonly, "no", --requirepass, "${REDIS_PASSWORD:?Set REDIS_PASSWORD in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Set REDIS_PASSWORD in .env}
    healthcheck:
      test: [CMD, valkey-cli, -e, ping]
      interval: 5s
      retries: 12

volumes:
  home:
  postgres:
