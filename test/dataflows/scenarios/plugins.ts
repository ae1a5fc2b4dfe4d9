import { expect, test } from "vitest";
import type { Spark } from "../spark.js";
import { connection, flow, GUIDE, guideFiles, metadata } from "../support.js";

export default function (project: Spark) {
  const data = { "keys/export_folder": "exports\n", "exports/stock/1.txt": "  9TEA-1 \n" };

  test("the guide's reader and resolver, in the project and then by entry point", async () => {
    const shop = project({ ...guideFiles("Plug-ins"), ...data });
    await shop.run();
    const toml = /```toml\n(.*?)```/s.exec(GUIDE)?.[1] ?? "";
    shop.write({
      "lhp.yaml": "name: shop\n",
      "plugins-1.0.dist-info/METADATA": "Name: plugins\nVersion: 1.0\n",
      "plugins-1.0.dist-info/entry_points.txt": toml.replaceAll("project.entry-points.", "").replaceAll('"', ""),
      "exports/stock/2.txt": " 10MUG-1 \n",
    });
    await shop.run();
    expect(shop.out("stock")).toEqual([
      { line: "10", sku: "MUG-1" },
      { line: "9", sku: "TEA-1" },
    ]);
  });

  test("plug-ins that were written for DataCoolie", async () => {
    const shop = project({
      "lhp.yaml": "name: shop\ndataflows: {readers: {echo: 'older:Echo'}, resolvers: {vault: 'older:Vault'}}\n",
      ".lhp/local/secrets.yaml": "vault: {db: from-the-vault}",
      "older.py": `from datacoolie.core.secret_resolver import BaseSecretResolver
from datacoolie.engines.spark_engine import SparkEngine
from datacoolie.sources.base import BaseSourceReader

class Echo(BaseSourceReader):
    def _read_internal(self, source, watermark=None):
        assert isinstance(self._engine, SparkEngine)
        df = self._engine.create_dataframe([source.connection.configure])
        return self._apply_watermark_filter(df, source.watermark_columns, watermark)

class Vault(BaseSecretResolver):
    def matches(self, value):
        return value.startswith("vault:")

    def resolve(self, value, provider):
        return provider.fetch_secret(source="vault", field=value[6:])
`,
      ...metadata(
        [flow("echo", { source: { connection_name: "echo" } }), flow("none", { source: { connection_name: "none" } })],
        [connection("echo", "echo", { key: "vault:db", plain: "read:all" }), connection("none", "unheard_of")],
      ),
    });
    const { none } = await shop.attempt();
    expect(shop.out("echo")).toEqual([{ key: "from-the-vault", plain: "read:all" }]);
    expect(none?.message).toContain("no reader for the format `unheard_of`");
  });
}
