import { valueAt } from "../diagnostics/origin.js";
import type { KeyPath } from "../diagnostics/span.js";
import type { DataMap } from "../model/values.js";
import { ACTION_KINDS } from "./validators.generated.js";

/** By an action's type, the key that says which kind of load, transform, write or test it is. */
export const KIND_KEYS: ReadonlyMap<unknown, KeyPath> = new Map([
  ["load", ["source", "type"]],
  ["transform", ["transform_type"]],
  ["write", ["write_target", "type"]],
  ["test", ["test_type"]],
]);

/** Such as `load/delta`. Either half may be nonsense. */
export function kindOf(action: DataMap): string {
  return `${action.type}/${valueAt(action, KIND_KEYS.get(action.type) ?? ["type"])}`;
}

export function kindsOf(type: string): string[] {
  return ACTION_KINDS.flatMap((kind) => (kind.startsWith(`${type}/`) ? [kind.slice(type.length + 1)] : []));
}
