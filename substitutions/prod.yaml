# yaml-language-server: $schema=../schemas/substitutions.schema.json
global:
  landing: /Volumes/${catalog}/landing/files

prod:
  catalog: bikes_prod
  files_per_trigger: 1000
