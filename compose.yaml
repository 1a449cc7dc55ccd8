# docker compose up --build --detach, then open port 8050. docs/hosting.md lists the settings.
services:
  lab:
    build: .
    ports:
      - "8050:8050"
    environment:
      SVAR_LAB_REDIS_URL: redis://redis:6379/0
      # These come from your shell, or from a file named .env beside this one.
      SVAR_LAB_PASSWORD: ${SVAR_LAB_PASSWORD:-}
      SVAR_LAB_URL_PREFIX: ${SVAR_LAB_URL_PREFIX:-}
      SVAR_LAB_PROXIES: ${SVAR_LAB_PROXIES:-}
      SVAR_LAB_WORKERS: ${SVAR_LAB_WORKERS:-}
      SVAR_LAB_WORK_BUDGET: ${SVAR_LAB_WORK_BUDGET:-}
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
