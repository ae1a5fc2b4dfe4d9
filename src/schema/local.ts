import {
  anyMap,
  either,
  flag,
  integer,
  listOf,
  mapOf,
  object,
  type Static,
  scalar,
  text,
  word,
  words,
} from "./types.js";

const fileSettings = {
  format: word("A Spark format, such as `csv`, `json`, `parquet` or `avro`. By default, the files' extension."),
  schema: word("The columns, as `id BIGINT, name STRING`. By default they are inferred."),
  options: mapOf(scalar(), "Options for Spark's reader."),
};

const standIn = object({ title: "a local table" }, { path: word("A file, a folder or a pattern.") }, fileSettings);

export const localSettings = object(
  { title: "`local`", description: "How `penstock run` finds data on this machine. It never changes generated code." },
  {},
  {
    paths: mapOf(word(""), "Local folders, by the cloud or volume path that they stand for."),
    tables: mapOf(either(word(""), standIn, "A path, or a path with settings."), "Files, by the table they stand for."),
    max_rows: integer("Take at most this many rows from each outside source.", { minimum: 0 }),
    allow_hosts: words("Other machines that sources and sinks may connect to. `*` matches any text."),
    configuration: mapOf(scalar(), "Parameters for `spark.conf.get`, over those of the pipeline's settings."),
    spark_conf: mapOf(scalar(), "Settings that Spark starts with, such as `spark.driver.memory`."),
    jars: listOf(word("", { pattern: "^[\\w.-]+:[\\w.-]+:[\\w.+-]+$" }), "More jars, as `group:artifact:version`."),
    requirements: words("More Python packages, as pip takes them."),
  },
);

export type LocalSettings = Static<typeof localSettings>;

const rows = listOf(anyMap("A row: its values, by column."), "Rows.");

const given = object(
  { title: "what is given" },
  {},
  {
    rows,
    file: word("A file or a folder, from the project's root or beside the test."),
    ...fileSettings,
    replace: flag("Drop the rows of earlier batches, as a new snapshot does."),
    stream: flag("For the view of a transform, or of a SQL or Python load: whether it is a stream."),
  },
);

const expected = object(
  { title: "what is expected" },
  {},
  {
    rows: listOf(anyMap("A row."), "Every row, in any order. Only the columns that they name are compared."),
    count: integer("How many rows there are.", { minimum: 0 }),
    failed_rules: mapOf(integer("", { minimum: 0 }), "How many rows of this batch broke each rule. Others must hold."),
  },
);

const step = {
  given: mapOf(either(rows, given, "Rows, or a map."), "Input, by the name of a table or of a load's view."),
  run: words("Tables or sinks to update, besides those under `expect`."),
  expect: mapOf(either(rows, expected, "Rows, or a map."), "Output, by the name of a table, a view or a sink."),
  error: word("The update must fail, with this text in its message."),
};

const batch = object({ title: "a batch" }, {}, step);

export const testFile = object(
  { title: "a test file", description: "A `*.test.yaml` file, for `penstock test`." },
  {
    tests: listOf(
      object(
        { title: "a test" },
        { name: word("What the test shows.") },
        {
          description: text("For people."),
          pipeline: word("Settles names that several pipelines use."),
          configuration: mapOf(scalar(), "Parameters for `spark.conf.get`."),
          batches: listOf(batch, "Updates, one after another, on the same tables.", { minItems: 1 }),
          ...step,
        },
      ),
      "Each starts from an empty warehouse.",
    ),
  },
  {},
);

export type TestFile = Static<typeof testFile>;
export type TestBatch = Static<typeof batch>;
export type Given = Static<typeof given>;
export type Expected = Static<typeof expected>;
