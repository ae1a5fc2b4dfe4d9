# What `${catalog}` and the other tokens stand for under `-e dev`.
dev:
  catalog: main
  bronze_schema: dev_bronze
  silver_schema: dev_silver
  gold_schema: dev_gold
