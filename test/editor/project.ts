export const BRONZE = `pipeline: shop
flowgroup: bronze
presets: [bronze]
use_template: ingest
template_parameters:
  table: orders
`;

export const SILVER = `pipeline: shop
flowgroup: silver
variables:
  entity: sales
actions:
  - name: load_orders
    type: load
    readMode: stream
    source:
      type: delta
      catalog: \${catalog}
      schema: raw
      table: orders
    target: v_orders
  - name: clean
    type: transform
    transform_type: sql
    source: v_orders
    sql_path: sql/clean.sql
    target: v_clean
  - name: write_sales
    type: write
    source: v_clean
    write_target:
      type: streaming_table
      catalog: \${catalog}
      schema: silver
      table: "%{entity}"
      comment: One row a sale
`;

export const GOLD = `pipeline: reports
flowgroup: totals
actions:
  - name: write_totals
    type: write
    write_target:
      type: materialized_view
      catalog: \${catalog}
      schema: gold
      table: totals
      sql: |
        SELECT sum(amount) AS total
        FROM \${catalog}.silver.sales
`;

export const TEMPLATE = `description: Reads a folder of files
parameters:
  - name: table
    required: true
    description: The table to fill
  - name: format
    default: json
actions:
  - name: load_{{ table }}
    type: load
    source:
      type: cloudfiles
      path: /landing/{{ table }}
      format: "{{ format }}"
    target: v_{{ table }}_raw
  - name: write_{{ table }}
    type: write
    source: v_{{ table }}_raw
    write_target:
      type: streaming_table
      catalog: \${catalog}
      schema: raw
      table: "{{ table }}"
`;

export const FILES = {
  "lhp.yaml": "name: demo\ncompatible_with: none\n",
  "substitutions/dev.yaml": "dev:\n  catalog: acme_dev\n  landing: /Volumes/${catalog}\n",
  "substitutions/prod.yaml": "prod:\n  catalog: acme_prod\n",
  "presets/first_layer.yaml": "name: bronze\ndescription: Keeps everything\n",
  "templates/ingest.yaml": TEMPLATE,
  "blueprints/site.yaml": `name: site\nparameters:\n  - name: town\nflowgroups:\n  - pipeline: sites\n    flowgroup: "%{town}"\n    use_template: ingest\n    template_parameters: {table: "%{town}"}\n`,
  "pipelines/leeds.yaml": "use_blueprint: site\nparameters:\n  town: leeds\n",
  "pipelines/bronze.yaml": BRONZE,
  "pipelines/silver.yaml": SILVER,
  "pipelines/gold.yaml": GOLD,
  "dataflows/copy.yaml": `connections:
  - {name: lake, connection_type: lakehouse, format: delta, configure: {base_path: /lake}}
dataflows:
  - name: copy
    stage: bronze
    source: {connection_name: lake, table: first}
    destination: {connection_name: lake, table: copied, load_type: append}
`,
  "sql/clean.sql": "SELECT id, amount\nFROM STREAM(v_orders)\n",
};
