/** A set of versions that are known to work together. Nothing is resolved: every package and jar is named. */
export interface Profile {
  /** For pip. */
  readonly packages: readonly string[];
  /** Maven coordinates, `group:artifact:version`. */
  readonly jars: readonly string[];
  /** Spark settings that the jars need. */
  readonly conf: Readonly<Record<string, string>>;
}

/** Python data sources and UDFs need these. All have wheels for each Python that `PYTHON` admits. */
export const ARROW = [
  "numpy==2.2.6",
  "pandas==2.3.3",
  "pyarrow==22.0.0",
  "python-dateutil==2.9.0.post0",
  "pytz==2025.2",
  "six==1.17.0",
  "tzdata==2025.2",
];

const DELTA_PARTS = [
  "io.delta:delta-storage:4.4.1",
  "io.delta:delta-kernel-api:4.4.1",
  "io.delta:delta-kernel-defaults:4.4.1",
  "io.delta:delta-kernel-unitycatalog:4.4.1",
  "io.unitycatalog:unitycatalog-client:0.6.0",
  "io.unitycatalog:unitycatalog-hadoop:0.6.0",
];

const DELTA_CONF = {
  "spark.sql.extensions": "io.delta.sql.DeltaSparkSessionExtension",
  "spark.sql.catalog.spark_catalog": "org.apache.spark.sql.delta.catalog.DeltaCatalog",
  "spark.sql.sources.default": "delta",
};

const ICEBERG_EXTENSION = "org.apache.iceberg.spark.extensions.IcebergSparkSessionExtensions";

export const PROFILES = {
  delta: {
    packages: ["pyspark==4.2.0", "py4j==0.10.9.9", "delta-spark==4.4.1", ...ARROW],
    jars: [
      "io.delta:delta-spark_4.2_2.13:4.4.1",
      ...DELTA_PARTS,
      "org.apache.spark:spark-avro_2.13:4.2.0",
      "org.apache.spark:spark-sql-kafka-0-10_2.13:4.2.0",
      "org.apache.spark:spark-token-provider-kafka-0-10_2.13:4.2.0",
      "org.apache.kafka:kafka-clients:3.9.2",
      "org.apache.commons:commons-pool2:2.13.1",
    ],
    conf: DELTA_CONF,
  },
  // Iceberg does not load on Spark 4.2. Delta is here too, so that one run can read either and write the other.
  iceberg: {
    packages: ["pyspark==4.1.4", "py4j==0.10.9.9", ...ARROW],
    jars: [
      "org.apache.iceberg:iceberg-spark-runtime-4.1_2.13:1.12.0",
      "io.delta:delta-spark_4.1_2.13:4.4.1",
      ...DELTA_PARTS,
      "org.apache.spark:spark-avro_2.13:4.1.4",
    ],
    conf: {
      ...DELTA_CONF,
      "spark.sql.extensions": `${DELTA_CONF["spark.sql.extensions"]},${ICEBERG_EXTENSION}`,
    },
  },
} satisfies Record<string, Profile>;

/** By the word after `jdbc:` in a URL. Others go under `local.jars`. */
export const JDBC_DRIVERS: Readonly<Record<string, string>> = {
  postgresql: "org.postgresql:postgresql:42.7.15",
  sqlite: "org.xerial:sqlite-jdbc:3.55.0.0",
  mysql: "com.mysql:mysql-connector-j:9.4.0",
  sqlserver: "com.microsoft.sqlserver:mssql-jdbc:12.10.1.jre11",
  oracle: "com.oracle.database.jdbc:ojdbc11:23.9.0.25.07",
};
