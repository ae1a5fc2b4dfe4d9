// Preloaded into a worker: kills it just before its Nth change to the file system.
const fs = require("node:fs");

let left = Number(process.env.CRASH_AT);
for (const name of ["renameSync", "linkSync", "unlinkSync", "rmSync", "mkdirSync", "writeFileSync"]) {
  const real = fs[name];
  fs[name] = (...args) => {
    const changesNothing = name === "mkdirSync" && fs.existsSync(args[0]);
    if (!changesNothing && --left === 0) process.kill(process.pid, "SIGKILL");
    return real(...args);
  };
}
require("node:module").syncBuiltinESMExports();
