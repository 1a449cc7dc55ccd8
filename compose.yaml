# docker compose up --build --detach, then open port 8050. docs/hosting.md lists the settings.
services:
  lab:
    build: .
    ports:
      - "8050:8050"
    environment:
      # These come from your shell, or from a file named .env beside this one.
      SVAR_LAB_PASSWORD: ${SVAR_LAB_PASSWORD:-}
      SVAR_LAB_URL_PREFIX: ${SVAR_LAB_URL_PREFIX:-}
      SVAR_LAB_PROXIES: ${SVAR_LAB_PROXIES:-}
      SVAR_LAB_WORKERS: ${SVAR_LAB_WORKERS:-}
      SVAR_LAB_THREADS: ${SVAR_LAB_THREADS:-}
      SVAR_LAB_REQUESTS: ${SVAR_LAB_REQUESTS:-}
      SVAR_LAB_WORK_BUDGET: ${SVAR_LAB_WORK_BUDGET:-}
      SVAR_LAB_JOB_MEGABYTES: ${SVAR_LAB_JOB_MEGABYTES:-}
      SVAR_LAB_SLICE_SECONDS: ${SVAR_LAB_SLICE_SECONDS:-}
      SVAR_LAB_CACHE_MEGABYTES: ${SVAR_LAB_CACHE_MEGABYTES:-}
      SVAR_LAB_UPLOAD_MEGABYTES: ${SVAR_LAB_UPLOAD_MEGABYTES:-}
      SVAR_LAB_UPLOAD_HOURS: ${SVAR_LAB_UPLOAD_HOURS:-}
      SVAR_LAB_LOG_LEVEL: ${SVAR_LAB_LOG_LEVEL:-}
      # These are places as the container sees them: keep the port and the volume in step.
      SVAR_LAB_REDIS_URL: ${SVAR_LAB_REDIS_URL:-redis://redis:6379/0}
      SVAR_LAB_BIND: ${SVAR_LAB_BIND:-0.0.0.0:8050}
      SVAR_LAB_CACHE_DIR: ${SVAR_LAB_CACHE_DIR:-/srv/svar-lab/cache}
    volumes:
      - cache:/srv/svar-lab/cache
    depends_on:
      - redis
    restart: unless-stopped
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true
    logging:
      driver: local # It rotates its files.

  # It has no published port: whoever can write to it can run code on the server.
  redis:
    image: redis:7-alpine
    command: ["redis-server", "--save", "", "--maxmemory", "1gb", "--maxmemory-policy", "allkeys-lru"]
    restart: unless-stopped

volumes:
  cache:
