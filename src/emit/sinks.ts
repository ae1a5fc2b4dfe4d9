import type { Sink } from "../model/actions.js";
import { assign, BLANK, define, name, run, str } from "../python/build.js";
import { freeNames } from "../python/parse.js";
import type { Statement } from "../python/tree.js";
import { dataSource } from "./data-source.js";
import { claim, type Scope } from "./scope.js";
import { dp, F, ifSettings } from "./spark.js";
import { appendFlow } from "./tables.js";

export function sink(scope: Scope, action: Sink): Statement[] {
  return [
    ...declaration(scope, action),
    ...action.flows.map((flow) => appendFlow(scope, action, action.sinkName, flow)),
  ];
}

function declaration(scope: Scope, { sinkName, destination }: Sink): Statement[] {
  if (destination.kind === "foreachbatch") return [handler(scope, sinkName, destination.body)];
  const { setUp, format } =
    destination.kind === "custom"
      ? dataSource(scope, destination.dataSource)
      : { setUp: [], format: str(destination.kind) };
  return [
    BLANK,
    ...setUp,
    run(dp("create_sink", { name: str(sinkName), format, options: ifSettings(destination.options) })),
  ];
}

function handler(scope: Scope, sinkName: string, text: string): Statement {
  // Handlers that were written for LHP may use the names that its files define.
  const used = freeNames(text);
  const constants = Object.entries({ PIPELINE_ID: scope.flowgroup.pipeline, FLOWGROUP_ID: scope.flowgroup.name });
  const setUp = constants.flatMap(([id, value]) => (used.has(id) ? [assign(name(id), str(value))] : []));
  if (used.has("F") && F.kind === "name" && F.import) setUp.push({ kind: "import", import: F.import });
  const decorators = [dp("foreach_batch_sink", { name: str(sinkName) })];
  return define(claim(scope, sinkName), { decorators, parameters: ["df", "batch_id"] }, [
    ...setUp,
    { kind: "verbatim", text },
  ]);
}
