// Java and Python are the two things that Penstock cannot install for the user.
import { spawnSync } from "node:child_process";
import { join } from "node:path";

export interface Prerequisite {
  readonly name: string;
  /** What would do, in words. */
  readonly wanted: string;
  /** The program to start. Undefined if there is none that will do. */
  readonly command?: string;
  /** The version of that program, or else of one that will not do. */
  readonly version?: string;
  readonly howToGet: string;
}

const JAVA_MAJORS = [17, 21, 25];
const PYTHON_MINORS = [13, 12, 11, 10];

function output(command: string, args: string[]): string {
  const { status, stdout, stderr } = spawnSync(command, args, { encoding: "utf8" });
  return status === 0 ? stdout + stderr : "";
}

/** The Java that Spark's launcher would take. */
export function findJava(): Prerequisite {
  const home = process.env.JAVA_HOME;
  const command = home ? join(home, "bin", "java") : "java";
  const version = /version "([^"]+)"/.exec(output(command, ["-version"]))?.[1];
  const install = process.platform === "darwin" ? "brew install --cask temurin@21" : "apt install default-jre-headless";
  return {
    name: "Java",
    wanted: "Java 17, 21 or 25",
    command: JAVA_MAJORS.includes(Number.parseInt(version ?? "", 10)) ? command : undefined,
    version,
    howToGet: `install it (\`${install}\`), or point JAVA_HOME at one${home ? `; it is now \`${home}\`` : ""}`,
  };
}

export function findPython(): Prerequisite {
  const chosen = process.env.PENSTOCK_PYTHON;
  const install = process.platform === "darwin" ? "brew install python@3.12" : "apt install python3 python3-venv";
  const python = {
    name: "Python",
    wanted: "Python 3.10 to 3.13 with venv",
    howToGet: `install it (\`${install}\`), or point PENSTOCK_PYTHON at one${chosen ? `; it is now \`${chosen}\`` : ""}`,
  };
  const probe =
    "import platform, importlib.util as u; print(platform.python_version(), bool(u.find_spec('ensurepip')))";
  let unfit: string | undefined;
  for (const command of chosen
    ? [chosen]
    : ["python3", ...PYTHON_MINORS.map((minor) => `python3.${minor}`), "python"]) {
    const [, version, minor, venv] = /^(3\.(\d+)\S*) (True|False)/m.exec(output(command, ["-c", probe])) ?? [];
    if (PYTHON_MINORS.includes(Number(minor)) && venv === "True") return { ...python, command, version };
    unfit ??= version && (venv === "True" ? version : `${version} without venv`);
  }
  return { ...python, version: unfit };
}

export function whyMissing({ wanted, version }: Prerequisite): string {
  return `running pipelines needs ${wanted}, but ${version ? `this machine has ${version}` : "none was found"}`;
}
