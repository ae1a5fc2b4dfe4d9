import { expect, test } from "vitest";
import { BUNDLE, deploy, deployExample, flowgroup, SETTINGS_EXAMPLES, view } from "./projects.js";

for (const example of SETTINGS_EXAMPLES) {
  test(example.name, () => {
    const { faults, resource } = deployExample(example);
    expect(faults.toSorted()).toEqual((example.faults ?? []).toSorted());
    for (const [key, value] of Object.entries(example.resource ?? {}))
      expect(resource[key] ?? null, key).toEqual(value);
  });
}

test("without a bundle there is no resource, and the settings file is not looked for", () => {
  const files = { "pipelines/a.yaml": flowgroup("p", view("t")), "config/pipeline_config.yaml": "[" };
  for (const { faults, text } of [deploy(files), deploy({ ...files, ...BUNDLE }, { bundle: false })]) {
    expect(faults).toEqual([]);
    expect(Object.keys(text)).toEqual(["generated/dev/p/p_flows.py"]);
  }
});
