# yaml-language-server: $schema=../../schemas/plugbound-host.schema.json
contracts: ./contracts
plugins:
  - from: ./formatters
  - from: ./outline.ts
  - from: ./rules
    configs:
      line-length: { max: '${MDCHECK_WIDTH:-80}' }
  - from: ./threaded
    isolate: worker
  - command: [python3, python/heading_stops.py]
    env: { PYTHONPATH: ../process } # where guest.py is
  - from: ./community
    isolate: sandbox
    allow: [outline]
