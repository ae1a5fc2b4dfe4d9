import type { TestResult } from "./run.js";

/** XML 1.0 has no way to write most control characters. */
function escaped(text: string): string {
  return text.replace(/[&<>"\n]/g, (char) => `&#${char.charCodeAt(0)};`).replace(/(?!\t)\p{Cc}|[\ufffe\uffff]/gu, "?");
}

/** A suite for each test file. */
export function junitXml(results: readonly TestResult[]): string {
  const totals = (tests: readonly TestResult[]): string => {
    const seconds = tests.reduce((sum, each) => sum + each.seconds, 0).toFixed(3);
    return `tests="${tests.length}" failures="${tests.filter(({ passed }) => !passed).length}" time="${seconds}"`;
  };
  const testCase = ({ name, file, passed, seconds, diagnostics }: TestResult): string => {
    const start = `    <testcase name="${escaped(name)}" classname="${escaped(file)}" time="${seconds}"`;
    if (passed) return `${start}/>`;
    const errors = diagnostics.filter(({ severity }) => severity === "error");
    const text = errors
      .flatMap(({ message, notes = [] }) => [message, ...notes.map((note) => note.message)])
      .join("\n");
    return `${start}>\n      <failure message="${escaped(errors[0]?.message ?? "")}">${escaped(text)}</failure>\n    </testcase>`;
  };
  const suites = [...new Set(results.map(({ file }) => file))].flatMap((file) => {
    const tests = results.filter((each) => each.file === file);
    return [`  <testsuite name="${escaped(file)}" ${totals(tests)}>`, ...tests.map(testCase), "  </testsuite>"];
  });
  const head = '<?xml version="1.0" encoding="UTF-8"?>';
  return [head, `<testsuites name="penstock" ${totals(results)}>`, ...suites, "</testsuites>", ""].join("\n");
}
