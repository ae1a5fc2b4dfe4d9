import { ExactNumber, isMap } from "../../src/model/values.js";
import { python } from "../support/project.js";

// The safe loader with our two stated departures: keys and dates stay the text that was written.
const PROGRAM = `
import json, sys, yaml

class Loader(yaml.SafeLoader):
    def construct_mapping(self, node, deep=False):
        self.flatten_mapping(node)
        if not all(isinstance(key, yaml.ScalarNode) for key, _ in node.value):
            raise yaml.YAMLError()
        return {key.value: self.construct_object(value, deep) for key, value in node.value}

Loader.add_constructor("tag:yaml.org,2002:timestamp", Loader.construct_scalar)

def typed(value):
    if isinstance(value, dict):
        return {key: typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return [typed(item) for item in value]
    if value is None or isinstance(value, bool):
        return value
    return "text " + value if isinstance(value, str) else "number " + repr(value)

def read(text):
    try:
        return typed(list(yaml.load_all(text, Loader)))
    except Exception:
        return None

json.dump([read(text) for text in json.loads(sys.stdin.buffer.read())], sys.stdout)
`;

/** PyYAML's reading of each text, as `canonical` would write it; undefined where it refuses. */
export function pyyaml(texts: string[]): (string | undefined)[] {
  return python(PROGRAM, texts).map((documents) => (documents ? JSON.stringify(documents) : undefined));
}

/** Text that differs if a type, a number's spelling or the order of keys does. */
export function canonical(documents: unknown) {
  return documents === undefined ? undefined : JSON.stringify(typed(documents));
}

function typed(value) {
  if (Array.isArray(value)) return value.map(typed);
  if (isMap(value)) return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, typed(item)]));
  if (typeof value === "string") return `text ${value}`;
  if (typeof value !== "number" && !(value instanceof ExactNumber)) return value;
  return `number ${String(value).replace("Infinity", "inf").replace("NaN", "nan")}`;
}
