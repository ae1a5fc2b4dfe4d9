name: land_files
description: Streams one landing folder into a bronze table
presets: [bronze]

parameters:
  - name: entity
    required: true
    description: Names the folder, the schema file and the table
  - name: format
    default: csv
    description: The format of the files
  - name: comment
    required: true
    description: Describes the table in the catalog

actions:
  - name: load_{{ entity }}
    type: load
    description: New {{ entity }} files from the landing volume
    operational_metadata: [_source_file]
    source:
      type: cloudfiles
      path: ${landing}/{{ entity }}
      format: "{{ format }}"
      options: "{{ {'header': true} if format == 'csv' else {} }}"
      schema_hints: schemas/tables/{{ entity }}.yaml
    target: v_{{ entity }}_files

  - name: write_{{ entity }}_bronze
    type: write
    source: v_{{ entity }}_files
    write_target:
      type: streaming_table
      catalog: ${catalog}
      schema: bronze
      table: "{{ entity }}"
      comment: "{{ comment }}"
