// What becomes of the flows into one table or sink. A flow's checkpoint is kept under its name.
import { quoteAll } from "../diagnostics/suggest.js";
import { datasetKey } from "../model/pipeline.js";
import type { Dataset, Flow } from "./deployment.js";
import { changedSettings, refreshOf } from "./settings.js";
import type { Difference } from "./types.js";

type Found = Omit<Difference, "pipeline" | "table">;

const sorted = (items: Iterable<string>): string[] => [...items].sort();
const quoted = (items: readonly string[]): string => quoteAll(items) || "nothing";

/** A snapshot has no stream, but its versions are as much a position in its source. */
const sourcesOf = ({ kind, query }: Flow): string[] =>
  sorted(kind === "snapshot CDC" ? [...query.tables].filter((name) => name.includes(".")) : query.streams);

/** Each new flow, with the deployed flow that it carries on or stands in for. */
function pair(before: readonly Flow[], after: readonly Flow[]): Map<Flow, Flow> {
  const pairs = new Map<Flow, Flow>();
  const left = new Set(before);
  const match = (key: (flow: Flow) => string): void => {
    const waiting = new Map([...left].reverse().map((flow) => [key(flow), flow]));
    for (const flow of after) {
      const old = waiting.get(key(flow));
      if (old && !pairs.has(flow) && left.delete(old)) pairs.set(flow, old);
    }
  };
  match((flow) => datasetKey(flow.name));
  match((flow) => flow.query.signature);
  match((flow) => String(sourcesOf(flow)) || String(sorted(flow.query.tables)));
  if (left.size === 1 && after.length - pairs.size === 1) match(() => "");
  return pairs;
}

export function compareFlows(before: Dataset, after: Dataset): Found[] {
  const pairs = pair(before.flows, after.flows);
  const kept = new Set(pairs.values());
  const found = after.flows.flatMap((flow): Found[] => {
    const old = pairs.get(flow);
    if (old) return compareFlow(after, old, flow).map((each) => ({ ...each, flow: flow.name }));
    const message = `the new flow \`${flow.name}\` adds what its source holds`;
    return [{ kind: "flow-added", impact: "safe", flow: flow.name, message }];
  });
  for (const { name } of before.flows.filter((flow) => !kept.has(flow))) {
    const fate = after.kind === "sink" ? "" : " until the next full refresh";
    found.push({
      kind: "flow-removed",
      impact: "safe",
      flow: name,
      message: `the flow \`${name}\` stops; its rows stay${fate}`,
    });
  }
  return found;
}

function renamed(target: Dataset, old: Flow, flow: Flow): Found {
  const unnamed = datasetKey(old.name) === datasetKey(target.name);
  const was = unnamed ? `the unnamed flow, known as \`${old.name}\`,` : `the flow \`${old.name}\``;
  const effect =
    flow.kind === "append" || flow.kind === "once"
      ? "writes all its rows a second time"
      : "reads its whole source again";
  const pin = `set \`flow_name: ${old.name}\` on the write to keep the checkpoint`;
  return {
    kind: "flow-renamed",
    impact: "refresh",
    message: `${was} becomes \`${flow.name}\`, so it loses its checkpoint and ${effect}`,
    remedy:
      unnamed && flow.kind === "CDC"
        ? `set \`compatible_with\` in lhp.yaml to the LHP release that made it, or ${pin}`
        : pin,
    before: old.name,
    after: flow.name,
  };
}

const CDC_IDENTITY = ["keys", "stored_as_scd_type", "sequence_by", "replace_using"];
const NOT_SETTINGS = ["name", "target", "source", "comment"];

function compareFlow(target: Dataset, old: Flow, flow: Flow): Found[] {
  const sameQuery = old.query.signature === flow.query.signature;
  if (target.kind === "materialized view") {
    return sameQuery
      ? []
      : [{ kind: "query-changed", impact: "safe", message: "its query changes, so the next update recomputes it" }];
  }
  const remedy = refreshOf(target);
  const it = `the flow \`${flow.name}\``;
  if (old.kind !== flow.kind) {
    const message = `${it} changes from ${old.kind} to ${flow.kind}, which neither its checkpoint nor the stored rows fit`;
    return [{ kind: "flow-kind-changed", impact: "refresh", message, remedy, before: old.kind, after: flow.kind }];
  }
  const found = datasetKey(old.name) === datasetKey(flow.name) ? [] : [renamed(target, old, flow)];
  const [sources, newSources] = [sourcesOf(old), sourcesOf(flow)];
  const [state, newState] = [sorted(old.query.state), sorted(flow.query.state)];
  const retyped = [...flow.query.types].flatMap(([column, type]) => {
    const was = old.query.types.get(column) ?? type;
    return was === type ? [] : [`\`${column}\` ${type} in place of ${was}`];
  });
  if (String(sources) !== String(newSources)) {
    found.push({
      kind: "source-changed",
      impact: "refresh",
      message: `${it} reads ${quoted(newSources)} in place of ${quoted(sources)}, but its checkpoint is a position in the old source`,
      remedy: `${remedy}; or, to keep the old rows and add the new source's, give the flow a new \`flow_name\``,
      before: sources.join(", "),
      after: newSources.join(", "),
    });
  } else if (String(state) !== String(newState)) {
    const message = `${it} aggregates, joins or removes duplicates in another way, so the state in its checkpoint no longer fits`;
    found.push({
      kind: "state-changed",
      impact: "refresh",
      message,
      remedy,
      before: state.join(", "),
      after: newState.join(", "),
    });
  } else if (retyped.length > 0 && target.kind === "streaming table" && !target.settings.get("schema")) {
    const message = `${it} now makes ${retyped.join(", ")}, and a stored column keeps its type`;
    found.push({ kind: "schema-changed", impact: "refresh", message, remedy });
  } else if (!sameQuery) {
    const reach =
      flow.kind === "once" ? "it has run, and runs again only on a full refresh" : "only rows from now on are affected";
    found.push({ kind: "query-changed", impact: "safe", message: `the query of ${it} changes; ${reach}` });
  }
  for (const { name, said, before, after } of changedSettings(old.settings, flow.settings, NOT_SETTINGS)) {
    found.push(
      CDC_IDENTITY.includes(name)
        ? {
            kind: "cdc-changed",
            impact: "refresh",
            message: `${said}, but the stored rows follow the old one`,
            remedy,
            before,
            after,
          }
        : {
            kind: "settings-changed",
            impact: "safe",
            message: `${said} in ${it}, for rows from now on`,
            before,
            after,
          },
    );
  }
  return found;
}
