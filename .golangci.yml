version: "2"

run:
  timeout: 20m

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - durationcheck
    - errchkjson
    - errorlint
    - gocritic
    - gosec
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - usestdlibvars
  settings:
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    presets:
      - std-error-handling
    rules:
      # Tests build SQL, run programs and use seeded random numbers on purpose.
      - path: _test\.go
        linters: [gosec]
      # This package exists to hold the uses of unsafe.
      - path: internal/mem/
        text: G103

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/sesame-orm/sesame]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
