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
      pipeline_name: word("By default `<project>_event_log_monitoring`."),
      catalog: word("By default, the event log's."),
      schema: word("By default, the event log's."),
      streaming_table: word("The table of all events. By default `all_pipelines_event_log`."),
      checkpoint_path: word("A folder for the streams' checkpoints."),
      job_config_path: word("A YAML file of settings for the monitoring job."),
      max_concurrent_streams: integer("How many event logs are read at once. By default 10.", { minimum: 1 }),
      materialized_views: listOf(
        object(
          { title: "a monitoring view" },
          { name: word("The view's name.") },
          { sql: word("The query, inline."), sql_path: word("A file that holds the query.") },
        ),
        "Views over the events. By default, `events_summary`.",
      ),
      enable_job_monitoring: flag("Add the view `jobs_stats`: which job run started each update."),
    },
  ),
  uc_tagging: object(
    block("uc_tagging", "How tables' tags reach Unity Catalog."),
    {},
    {
      enabled: flag("By default true."),
      remove_undeclared_tags: flag("Delete tags that the project does not declare."),
      tag_update_concurrency: integer("How many tables and columns are tagged at once. By default 16.", {
        minimum: 1,
        maximum: 20,
      }),
      max_allowable_consecutive_failures: orNull(
        integer("After this many the hook stops. By default it never does.", { minimum: 0 }),
      ),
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

export const sandboxProfile = object(
  { title: ".lhp/profile.yaml", description: "One developer's sandbox.", unknown: "warn" },
  {
    sandbox: object(
      block("sandbox", "Whose sandbox it is, and what is in it."),
      {
        namespace: word("Goes into the names of your tables.", { pattern: "^[a-z][a-z0-9_]{0,63}$" }),
        pipelines: words("The pipelines to generate: names, or patterns with `*`, `?` and `[]`.", { minItems: 1 }),
      },
      {},
    ),
  },
  {},
);
