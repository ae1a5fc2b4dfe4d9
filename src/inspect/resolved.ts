// A flowgroup's settings once everything is filled in, and where each one came from.
import { createRequire } from "node:module";
import { spanOf } from "../diagnostics/origin.js";
import { placeText } from "../diagnostics/render/words.js";
import type { KeyPath, Span } from "../diagnostics/span.js";
import { findSources } from "../expand/discover.js";
import { readEntries } from "../expand/entries.js";
import { type ExpandedFlowgroup, expandFlowgroup } from "../expand/flowgroup.js";
import type { Project } from "../expand/project.js";
import { traced } from "../expand/trace.js";
import { lowerFlowgroup } from "../lower/flowgroup.js";
import type { Flowgroup } from "../model/pipeline.js";
import { type Data, type DataMap, isMap } from "../model/values.js";
import { locator } from "../project/locate.js";
import { fork, type Reader } from "../project/reader.js";

export interface Resolved {
  readonly value: DataMap;
  /** For each setting, the place where it was written, then how it got here. */
  readonly origins: readonly { readonly path: KeyPath; readonly from: readonly string[] }[];
}

export function resolveFlowgroup(shared: Reader, project: Project, flowgroup: Flowgroup): Resolved | undefined {
  const reader = fork(shared);
  const sources = findSources(reader, project.config).filter(({ path }) => path === flowgroup.file);
  const expanded = sources
    .flatMap((source) => readEntries(reader, project, source))
    .map((entry) => expandFlowgroup(reader, project, entry))
    .find((each) => each?.settings.flowgroup === flowgroup.name && each.settings.pipeline === flowgroup.pipeline);
  if (!expanded) return undefined;
  // Checking mends the values in place, as when text becomes the list that a setting needs.
  lowerFlowgroup(reader, project, expanded);

  const { actions, variables, template_parameters, ...settings } = expanded.settings;
  const value = JSON.parse(
    JSON.stringify({ ...settings, actions: expanded.actions.map((action) => action.value) }),
  ) as DataMap;
  const locate = locator(reader.host);
  const place = (span: Span): string => placeText({ ...locate(span), column: undefined });
  const origins = leavesOf(value, []).map((path) => {
    const span = spanAt(project, expanded, path);
    const trail = (span.via ?? []).flatMap((note) =>
      note.span && note.message !== "used by" ? [`${note.message} ${place(note.span)}`] : [],
    );
    return { path, from: [place(span), ...trail] };
  });
  const withTags = (map: DataMap, { annotation }: Pick<Flowgroup, "annotation"> = {}): DataMap =>
    annotation ? { ...map, comment_tags: { ...annotation.tags } } : map;
  const { actions: shown, ...header } = value;
  const tagged = (shown as DataMap[]).map((action) =>
    withTags(
      action,
      flowgroup.actions.find(({ name }) => name === action.name),
    ),
  );
  return { value: { ...withTags(header, flowgroup), actions: tagged }, origins };
}

function spanAt({ tokens }: Project, flowgroup: ExpandedFlowgroup, path: KeyPath): Span {
  const [key, index, ...rest] = path;
  const action = key === "actions" ? flowgroup.actions[Number(index)] : undefined;
  return action ? traced(tokens, flowgroup, action, spanOf(action.origin, ...rest)) : flowgroup.at(path);
}

/** A list of plain values is one setting. */
function leavesOf(value: Data, path: KeyPath): KeyPath[] {
  const inner = isMap(value)
    ? Object.entries(value)
    : Array.isArray(value) && value.some(isMap)
      ? [...value.entries()]
      : [];
  return inner.length === 0 ? [path] : inner.flatMap(([key, item]) => leavesOf(item, [...path, key]));
}

/** As YAML, and if asked, with each setting's origin in a comment beside it. */
export function printResolved({ value, origins }: Resolved, explain: boolean): string {
  const { Document, isCollection, isNode } = createRequire(import.meta.url)("yaml") as typeof import("yaml");
  const document = new Document(value, { version: "1.1", aliasDuplicateObjects: false });
  for (const { path, from } of origins) {
    const node = document.getIn(path, true);
    if (isCollection(node)) node.flow = true;
    if (explain && isNode(node)) node.comment = ` ${from.join("; ")}`;
  }
  return document.toString({ lineWidth: 0, directives: false, flowCollectionPadding: false });
}
