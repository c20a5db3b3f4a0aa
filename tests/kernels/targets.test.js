import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { simd } from "#kernels";

const script = fileURLToPath(new URL("fingerprints.js", import.meta.url));

const fingerprintsOn = (target) =>
  JSON.parse(
    execFileSync(process.execPath, [script], { env: { ...process.env, LAZARR_SIMD: target } }),
  );

test("every SIMD target gives the same bits", () => {
  const baseline = fingerprintsOn("baseline");
  expect(Object.keys(baseline).length).toBeGreaterThan(40);
  for (const target of simd.supported.slice(1))
    expect(fingerprintsOn(target), target).toEqual(baseline);

  // scripts/platforms.js gives those of the machine on which it runs another platform's addon.
  if (process.env.LAZARR_FINGERPRINTS === undefined) return;
  const portable = (hashes) => Object.entries(hashes).filter(([name]) => !name.startsWith("rare"));
  expect(portable(baseline)).toEqual(portable(JSON.parse(process.env.LAZARR_FINGERPRINTS)));
});
