services:
  redis:
    build: .
    # The server has no password, so it is published on loopback only.
    ports:
      - "127.0.0.1:${PORT:-6379}:6379"
    volumes:
      - data:/data
    healthcheck:
      # The reply is a number only once the module and the data are loaded.
      test: redis-cli EXZCARD healthcheck | grep -qx '[0-9][0-9]*'
      interval: 5s
      timeout: 3s
      retries: 5
      start_period: 30s
    restart: unless-stopped

volumes:
  data:
