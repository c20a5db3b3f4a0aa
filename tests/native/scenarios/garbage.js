// Leaves pooled buffers to the garbage collector, while others are lent and released.
import assert from "node:assert/strict";
import { addon } from "#native";

const workspace = addon.createWorkspace(1);
for (let round = 0; round < 200_000; round++) {
  const buffer = addon.allocate(workspace, 8 + (round % 1000));
  assert.ok(addon.isPooled(buffer));
  if (round % 3 === 0) addon.release(buffer);
  if (round % 3 === 1) addon.disown(buffer);
}
