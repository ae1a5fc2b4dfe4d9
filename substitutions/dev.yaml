# yaml-language-server: $schema=../schemas/substitutions.schema.json
global:
  landing: /Volumes/${catalog}/landing/files

dev:
  catalog: bikes_dev
  files_per_trigger: 100
