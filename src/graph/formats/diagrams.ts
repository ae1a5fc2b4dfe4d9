import { plural } from "../../diagnostics/suggest.js";
import type { Graph } from "../types.js";

export interface Box {
  readonly id: string;
  /** The second line of its label. */
  readonly detail: string;
  readonly dependsOn: readonly string[];
}

export function pipelineBoxes({ pipelines }: Graph): Box[] {
  return pipelines.map(({ name, kind, flowgroups, dependsOn }) => ({
    id: name,
    detail: kind === "dataflow" ? kind : plural(flowgroups.length, "flowgroup"),
    dependsOn,
  }));
}

export function flowgroupBoxes({ flowgroups }: Graph): Box[] {
  return flowgroups.map(({ id, kind, actionCount, dependsOn }) => ({
    id,
    detail: kind === "dataflow" ? kind : plural(actionCount, "action"),
    dependsOn,
  }));
}

export function printDot(name: string, boxes: readonly Box[]): string {
  const quote = (text: string): string => `"${text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;
  const nodes = boxes.map(({ id, detail }) => `${quote(id)} [label=${quote(`${id}\n(${detail})`)}]`);
  const edges = boxes.flatMap(({ id, dependsOn }) => dependsOn.map((from) => `${quote(from)} -> ${quote(id)}`));
  const lines = ["rankdir=LR", "node [shape=box]", ...nodes, ...edges];
  return `digraph ${name} {\n${lines.map((line) => `  ${line};\n`).join("")}}\n`;
}

/** Nodes are numbered, as a name such as `end` or `a--b` would be syntax to Mermaid. */
export function printMermaid(boxes: readonly Box[]): string {
  const keys = new Map(boxes.map(({ id }, index) => [id, `n${index}`]));
  const label = (text: string): string => text.replace(/[^\p{L}\p{N}_ .-]/gu, (char) => `#${char.codePointAt(0)};`);
  const nodes = boxes.map(({ id, detail }) => `${keys.get(id)}["${label(id)}<br>(${detail})"]`);
  const edges = boxes.flatMap(({ id, dependsOn }) => dependsOn.map((from) => `${keys.get(from)} --> ${keys.get(id)}`));
  return `flowchart LR\n${[...nodes, ...edges].map((line) => `  ${line}\n`).join("")}`;
}
