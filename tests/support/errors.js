import { expect } from "vitest";

/** Matches a LazarrError with this code, whose message contains or matches `text`. */
export const lazarrError = (code, text = "") =>
  expect.objectContaining({
    name: "LazarrError",
    code,
    message: typeof text === "string" ? expect.stringContaining(text) : expect.stringMatching(text),
  });
