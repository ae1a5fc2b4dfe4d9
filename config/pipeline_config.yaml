# yaml-language-server: $schema=../schemas/pipeline-config.schema.json
# Each pipeline takes its catalog and schema from its tables.
project_defaults:
  serverless: true
  tags:
    project: bike_hire
  notifications:
    - email_recipients: [data-team@example.com]
      alerts: [on-update-failure, on-update-fatal-failure]

---
pipeline: bikes_gold
permissions:
  - level: CAN_VIEW
    group_name: users
