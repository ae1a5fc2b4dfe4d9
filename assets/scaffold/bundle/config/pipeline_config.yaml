# Every pipeline starts from these settings.
project_defaults:
  catalog: ${catalog}
  schema: ${bronze_schema}
  serverless: true

---
# A document like this one changes them for a pipeline, or a list of pipelines.
pipeline: trips
tags:
  domain: transport
