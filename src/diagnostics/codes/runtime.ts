import type { CodeTable } from "./define.js";

export const runtime = {
  "missing-prerequisite": {
    severity: "error",
    reason: "Running pipelines needs Java and Python, on Linux or macOS. Compiling needs neither.",
    example: "JAVA_HOME=/opt/java8 penstock run -e dev",
    fix: "`penstock doctor` says what is missing and how to get it.",
  },
  "setup-failed": {
    severity: "error",
    reason: "The first run installs Spark with pip and downloads jars from Maven Central. One of the steps failed.",
    example: "penstock run -e dev  # for the first time, with no network",
    fix: "Check the network and the mirrors in pip's settings and ~/.m2/settings.xml, then run the command again.",
  },
  "missing-secret": {
    severity: "error",
    reason: "A local run takes secrets from the environment or from .lhp/local/secrets.yaml, never from a workspace.",
    example: 'password: "${secret:shop/password}"',
    fix: "Set PENSTOCK_SECRET_SHOP_PASSWORD, or add `shop: {password: ...}` to the file.",
  },
} satisfies CodeTable;
