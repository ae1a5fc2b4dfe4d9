# ~
#   owner: workshop
#   cost: parts only, in euros
#   fixed_on: empty while the bike waits for parts
#   validation-mode: print, raise
#   : The workshop keeps its log in a spreadsheet. `penstock intake` checks each file and lands it here.
# ~
pipeline: bikes_bronze
flowgroup: repairs_bronze
presets: [bronze]

actions:
  - name: load_repairs
    type: load
    operational_metadata: [_source_file]
    source:
      type: cloudfiles
      path: ${landing}/repairs
      format: csv
      options: {header: true}
      schema: schemas/tables/repairs.yaml
    target: v_repairs_files

  - name: write_repairs_bronze
    type: write
    source: v_repairs_files
    write_target:
      type: streaming_table
      catalog: ${catalog}
      schema: bronze
      table: repairs
      comment: Repairs to bikes, as the workshop logs them
