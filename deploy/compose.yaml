# A server, Redis and two workers on one host. docs/container.md has the commands.
x-hamtile: &hamtile
  image: hamtile
  init: true
  restart: unless-stopped
  stop_grace_period: 35s
  volumes:
    - data:/data
  depends_on:
    redis:
      condition: service_healthy

services:
  server:
    <<: *hamtile
    command: [serve, --host=0.0.0.0, --port=8080, --data-dir=/data, "--redis=redis://redis:6379"]
    environment:
      HAMTILE_TOKEN: ${HAMTILE_TOKEN:?Set HAMTILE_TOKEN to a long random string}
    ports:
      - "127.0.0.1:8080:8080"

  worker:
    <<: *hamtile
    command: [worker, --data-dir=/data, "--redis=redis://redis:6379"]
    # The image's check asks a server.
    healthcheck:
      disable: true
    deploy:
      replicas: 2

  # It saves nothing: the server fills the queue again from the data folder.
  redis:
    image: redis:7-bookworm
    restart: unless-stopped
    command: [redis-server, --save, "", --maxmemory-policy, noeviction]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s

volumes:
  data:
