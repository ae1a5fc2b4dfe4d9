import { choice, flag, integer, listOf, object, orNull, text, word, words } from "./types.js";

const block = (key: string, description: string) => ({ title: `\`${key}\``, description, unknown: "warn" as const });

/** The blocks of lhp.yaml that concern deployment. */
export const deploySettings = {
  event_log: object(
    block("event_log", "Publishes each pipeline's event log as a table."),
    {},
    {
      enabled: flag("By default true."),
      catalog: word("The tables' catalog."),
      schema: word("The tables' schema."),
      name_prefix: text("Goes before the pipeline's name."),
      name_suffix: text("Goes after the pipeline's name."),
    },
  ),
  monitoring: object(
    block("monitoring", "Gathers the event logs into one table."),
    {},
    {
      enabled: flag("By default true."),
      pipeline_name: word("The monitoring pipeline's name."),
      catalog: word("By default, the event log's."),
      schema: word("By default, the event log's."),
      streaming_table: word("The table of all events."),
      checkpoint_path: word("A folder for the streams' checkpoints."),
      job_config_path: word("Settings for the monitoring job."),
      max_concurrent_streams: integer("How many event logs are read at once.", { minimum: 1 }),
      materialized_views: listOf(
        object(
          { title: "a monitoring view" },
          { name: word("The view's name.") },
          { sql: word("The query, inline."), sql_path: word("A file that holds the query.") },
        ),
        "Views over the events.",
      ),
      enable_job_monitoring: flag("Also record job runs."),
    },
  ),
  uc_tagging: object(
    block("uc_tagging", "How tables' tags reach Unity Catalog."),
    {},
    {
      enabled: flag("By default true."),
      remove_undeclared_tags: flag("Delete tags that the project does not declare."),
      tag_update_concurrency: integer("How many tags are set at once.", { minimum: 1, maximum: 20 }),
      max_allowable_consecutive_failures: orNull(integer("After this many the hook stops.", { minimum: 0 })),
    },
  ),
  test_reporting: object(
    block("test_reporting", "Publishes the results of tests that have a `test_id`."),
    { module_path: word("The provider's `.py` file."), function_name: word("The function to call.") },
    { config_file: word("A YAML file of settings for the function.") },
  ),
  wheel: object(
    block("wheel", "For pipelines with `packaging: wheel`."),
    {},
    { artifact_volume: text("The volume that wheels are uploaded to.") },
  ),
  sandbox: object(
    block("sandbox", "The team's policy for `--sandbox`."),
    {},
    {
      strategy: choice(["table"], "What is renamed."),
      table_pattern: word("By default `{namespace}_{table}`."),
      allowed_envs: words("The environments that allow it.", { minItems: 1 }),
    },
  ),
};
