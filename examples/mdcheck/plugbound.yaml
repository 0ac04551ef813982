# yaml-language-server: $schema=../../schemas/plugbound-host.schema.json
contracts: ./contracts
plugins:
  - from: ./formatters
  - from: ./outline.ts
  - from: ./rules
    configs:
      line-length: { max: '${MDCHECK_WIDTH:-80}' }
