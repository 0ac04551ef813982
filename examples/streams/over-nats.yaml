# A second host, whose plugins are those on a broker.
plugins:
  - nats: ${NATS_URL:-nats://127.0.0.1:4222}
