# yaml-language-server: $schema=../schemas/job-config.schema.json
project_defaults:
  timeout_seconds: 3600
  tags:
    project: bike_hire
  schedule:
    quartz_cron_expression: 0 0 3 * * ?
    timezone_id: UTC
