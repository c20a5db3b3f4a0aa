// What only some stores and codecs need is loaded on first use.
import { execFile, execFileSync } from "node:child_process";
import { promisify } from "node:util";
import { expect } from "vitest";
import { root } from "../../scripts/shell.js";
import { nodeTest } from "../support/requirements.js";
import { serve } from "./support/server.js";

nodeTest("importing lazarr loads none of Node's modules for networks and compression", () => {
  const script = 'await import("lazarr"); console.log(process.moduleLoadList.join("\\n"))';
  const loaded = execFileSync(process.execPath, ["--input-type=module", "-e", script], {
    cwd: root,
  });
  expect(String(loaded)).not.toMatch(/^NativeModule (https?|tls|zlib|.*undici.*)$/m);
});

nodeTest(
  "undici and the AWS SDK are loaded on first use, and the program's fetch is left alone",
  async () => {
    const { url } = await serve((_, response) => response.writeHead(404).end());
    const script = `
    const lz = await import("lazarr");
    const { cache } = (await import("node:module")).createRequire(process.cwd());
    const has = (name) => Object.keys(cache).some((path) => path.includes(name));
    const before = has("undici");
    await lz.open("s3://b/a", { storage: { endpoint: "${url}" } }).catch(() => {});
    const dispatcher = Symbol.for("undici.globalDispatcher.1") in globalThis;
    console.log(JSON.stringify({ before, after: has("undici"), sdk: has("@aws-sdk"), dispatcher }));`;
    const args = ["--input-type=module", "-e", script];
    const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: root });
    expect(JSON.parse(stdout)).toEqual({
      before: false,
      after: true,
      sdk: false,
      dispatcher: false,
    });
  },
);
