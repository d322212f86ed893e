x-blindrank: &blindrank
  build: .
  init: true
  restart: unless-stopped
  # A worker that is told to stop takes up to 20 s to finish its task.
  stop_grace_period: 30s

services:
  server:
    <<: *blindrank
    environment:
      BLINDRANK_REDIS: redis://redis:6379
      # Workers call it by this name. Add the public one after a comma.
      BLINDRANK_HOSTS: server
    # Loopback only, for a proxy with TLS.
    ports: ["127.0.0.1:8470:8470"]
    volumes: ["data:/data"]
    depends_on:
      redis: { condition: service_healthy }
    healthcheck:
      test: ["CMD", "node", "-e", "fetch('http://127.0.0.1:8470/healthz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
      interval: 10s

  worker:
    <<: *blindrank
    command: ["worker"]
    environment:
      BLINDRANK_REDIS: redis://redis:6379
      BLINDRANK_SERVER: http://server:8470
    depends_on:
      server: { condition: service_healthy }
    deploy:
      replicas: 2

  # It publishes no port: whoever reaches it is trusted like the server.
  redis:
    image: redis:7
    command: ["redis-server", "--save", "", "--maxmemory-policy", "noeviction"]
    restart: unless-stopped
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

volumes:
  data:
