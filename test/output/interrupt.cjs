// Loaded before the command: sends it the signal SIGNAL just before its Nth change to the file system.
const fs = require("node:fs");

let left = Number(process.env.AT_CHANGE);
for (const name of ["writeFileSync", "renameSync", "mkdirSync", "rmSync", "rmdirSync", "unlinkSync"]) {
  const real = fs[name];
  fs[name] = (...args) => {
    if (--left === 0) {
      // A write that is cut off leaves half a file.
      if (name === "writeFileSync" && process.env.SIGNAL === "SIGKILL") real(args[0], args[1].slice(0, args[1].length / 2));
      fs.writeSync(2, "interrupted\n");
      process.kill(process.pid, process.env.SIGNAL);
    }
    return real(...args);
  };
}
require("node:module").syncBuiltinESMExports();
