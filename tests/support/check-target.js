// Runs before each *.simd.test.js. The addon picks its target once, and files share processes.
import { expect } from "vitest";
import { simd } from "#native";

expect(simd.active).toBe(process.env.LAZARR_SIMD);
