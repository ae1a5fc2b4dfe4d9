# What `${catalog}` and the other tokens stand for under `-e prod`.
prod:
  catalog: main
  bronze_schema: prod_bronze
  silver_schema: prod_silver
  gold_schema: prod_gold
