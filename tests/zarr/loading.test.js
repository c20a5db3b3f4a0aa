// What only some stores and codecs need is loaded on first use.
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { root } from "../../scripts/shell.js";

test("importing lazarr loads none of Node's modules for networks and compression", () => {
  const script = 'await import("lazarr"); console.log(process.moduleLoadList.join("\\n"))';
  const loaded = execFileSync(process.execPath, ["--input-type=module", "-e", script], {
    cwd: root,
  });
  expect(String(loaded)).not.toMatch(/^NativeModule (https?|zlib|.*undici.*)$/m);
});
