import { compileTemplate, isFault, renderTemplate } from "../../src/jinja/index.js";
import { type DataMap, ExactNumber } from "../../src/model/values.js";
import { python } from "../support/project.js";

export const VARIABLES: DataMap = {
  s: "north_east zone",
  odd: ' Héllo, wörld-wide 😀 it\'s "x"\t\\ \n',
  blank: "",
  n: 7,
  zero: 0,
  f: 2.5,
  whole: new ExactNumber("3.0"),
  big: new ExactNumber("12345678901234567890"),
  yes: true,
  nothing: null,
  cols: ["id", "Name", "city", "name"],
  nums: [3, 1, 2, 1],
  empty: [],
  m: { b: "int", a: "Date", keys: ["k"] },
  rows: [
    { name: "b", n: 2, at: { city: "Oslo" } },
    { name: "A", n: 1, at: { city: "Rome" }, key: true },
    { name: "a", n: 2, at: { city: "oslo" } },
  ],
  tree: [{ name: "a", kids: [{ name: "b", kids: [{ name: "c" }] }] }, { name: "d" }],
};

export function render(source: string, variables: DataMap = VARIABLES, strict = false) {
  const template = compileTemplate(source);
  return isFault(template) ? template : renderTemplate(template, variables, { strict });
}

const JINJA2 = `
import json, sys, warnings, jinja2
warnings.simplefilter("ignore")
given = json.load(sys.stdin)
environments = [jinja2.Environment(), jinja2.Environment(undefined=jinja2.StrictUndefined)]
def render(source, strict):
    try:
        return environments[strict].from_string(source).render(json.loads(given["variables"]))
    except Exception:
        return None
json.dump([render(*case) for case in given["cases"]], sys.stdout)
`;

export type Case = [source: string, strict: boolean];

/** Renders each case here and in real Jinja2. A fault is null. */
export function renderBoth(cases: Case[]) {
  // JSON.stringify would lose what makes an ExactNumber exact.
  const variables = JSON.stringify(VARIABLES, function (key, value) {
    return this[key] instanceof ExactNumber ? `<${this[key].text}>` : value;
  }).replace(/"<([\d.]+)>"/g, "$1");
  const theirs: (string | null)[] = python(JINJA2, { cases, variables });
  return cases.map(([source, strict], at) => {
    const result = render(source, VARIABLES, strict);
    const [ours, fault] = isFault(result) ? [null, result.message] : [result.text, undefined];
    return { source, strict, ours, fault, jinja2: theirs[at] };
  });
}
