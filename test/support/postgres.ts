import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";

/** Debian keeps the server's programs off the PATH. */
function program(name: string) {
  const versions = existsSync("/usr/lib/postgresql") ? readdirSync("/usr/lib/postgresql") : [];
  return versions.map((version) => `/usr/lib/postgresql/${version}/bin/${name}`).findLast(existsSync) ?? name;
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await new Promise((done) => server.close(done));
  return port;
}

/** A new PostgreSQL server on this machine, with password sign-in. Call `stop` when the tests are done. */
export async function startPostgres() {
  const [user, password, database] = ["penstock", "s3cret-pg-pass", "postgres"];
  const folder = mkdtempSync(join(tmpdir(), "penstock-pg-"));
  // The server refuses to run as root.
  const account = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : undefined;
  if (account) chownSync(folder, account.uid, account.gid);
  const options = { ...account, cwd: folder, env: { ...process.env, LC_ALL: "C" } };
  writeFileSync(join(folder, "password"), password, { mode: 0o644 });
  const setUp = ["-D", "data", "-U", user, "--pwfile=password", "-A", "scram-sha-256", "-E", "UTF8", "--no-sync"];
  execFileSync(program("initdb"), setUp, { ...options, stdio: "pipe" });

  const port = await freePort();
  const server = spawn(
    program("postgres"),
    ["-D", "data", "-h", "127.0.0.1", "-p", `${port}`, "-k", "", "-F"],
    options,
  );
  await new Promise<void>((ready, fail) => {
    let log = "";
    server.stderr.on("data", (text) => {
      log += text;
      if (log.includes("ready to accept connections")) ready();
    });
    server.on("error", fail).on("exit", () => fail(new Error(log)));
  });

  const url = `postgresql://${user}:${password}@127.0.0.1:${port}/${database}`;
  async function query(sql: string, values?: unknown[]) {
    const client = new pg.Client(url);
    await client.connect();
    try {
      return (await client.query(sql, values)).rows;
    } finally {
      await client.end();
    }
  }
  async function stop() {
    if (server.exitCode === null && server.kill("SIGQUIT")) await once(server, "exit");
    rmSync(folder, { recursive: true, force: true });
  }
  return { url, host: "127.0.0.1", port, user, password, database, query, stop };
}
