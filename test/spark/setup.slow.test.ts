import { once } from "node:events";
import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, dirname, join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import type { Sink } from "../../src/diagnostics/diagnostic.js";
import { PROFILES } from "../../src/spark/profiles.js";
import { setUp } from "../../src/spark/setup.js";
import { tempFolder } from "../support/project.js";
import { runtime } from "./support.js";

test("set-up uses Maven's mirror and its sign-in, recovers from a break, and then needs no network", async () => {
  const environment = dirname(dirname((await runtime()).python));
  let [isBroken, requests] = [true, 0];
  const mirror = createServer(({ url = "", headers }, response) => {
    requests++;
    const isSignedIn = headers.authorization === `Basic ${btoa("me:sesame")}`;
    if (!isSignedIn) response.writeHead(401, { "WWW-Authenticate": 'Basic realm="mirror"' }).end();
    else if (isBroken || url !== "/m2/org/example/driver/1.0/driver-1.0.jar")
      response.writeHead(isBroken ? 500 : 404).end();
    else response.writeHead(200, { "Content-Length": 7 }).end("the jar");
  }).listen(0, "127.0.0.1");
  onTestFinished(() => {
    mirror.close();
    vi.unstubAllEnvs();
  });
  await once(mirror, "listening");
  const url = `http://127.0.0.1:${(mirror.address() as AddressInfo).port}/m2`;
  // No process has so high an id, so this is what a killed set-up left.
  const abandoned = "partial/99999999-1-0/half";
  const cache = tempFolder({
    [abandoned]: "",
    "settings.xml": `<settings xmlns="http://maven.apache.org/SETTINGS/1.0.0">
      <mirrors><mirror><id>ours</id><mirrorOf>*</mirrorOf><url>${url}</url></mirror></mirrors>
      <servers><server><id>ours</id><username>me</username><password>\${env.MIRROR_PASSWORD}</password></server></servers>
    </settings>`,
  });
  symlinkSync(environment, join(cache, basename(environment)));
  vi.stubEnv("PENSTOCK_CACHE_DIR", cache).stubEnv("PENSTOCK_MAVEN_SETTINGS", join(cache, "settings.xml"));
  vi.stubEnv("MIRROR_PASSWORD", "sesame").stubEnv("https_proxy", "").stubEnv("HTTPS_PROXY", "");
  const sink: Sink = { diagnostics: [] };
  const attempt = () => setUp(sink, { ...PROFILES.delta, jars: ["org.example:driver:1.0"] });

  expect(await attempt()).toBeUndefined();
  expect(sink.diagnostics).toMatchObject([
    {
      code: "setup-failed",
      message: expect.stringContaining("org.example:driver:1.0 could not be had from 127.0.0.1"),
    },
  ]);
  expect(existsSync(join(cache, abandoned))).toBe(false);
  isBroken = false;
  expect(readFileSync((await attempt())?.jars[0] ?? "", "utf8")).toBe("the jar");
  requests = 0;
  expect(await attempt()).toBeDefined();
  expect(requests).toBe(0);
});
