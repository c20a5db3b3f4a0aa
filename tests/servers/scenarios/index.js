import { describe } from "vitest";
import { changes } from "./changes.js";
import { conflicts } from "./conflicts.js";
import { readers } from "./readers.js";
import { tables } from "./tables.js";
import { wholeWrites } from "./whole.js";

/** What must hold on every service. */
export function everyScenario(server) {
  describe("whole writes", () => wholeWrites(server));
  describe("changes", () => changes(server));
  describe("conflicts", () => conflicts(server));
  describe("readers", () => readers(server));
  describe("tables", () => tables(server));
}
