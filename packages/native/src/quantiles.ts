import type { Handle, TypedArray } from "./memory.js";
import type { Instruction } from "./program.js";

export type StreamHandle = Handle<"stream">;

/** The functions of binding/quantiles.cpp. */
export interface QuantileFunctions {
  createStream(text: { body: Instruction[]; epilogue: [] }): StreamHandle;
  feedOne(stream: StreamHandle, sample: number): number;
  /** `samples` and `results` are float64, and are either the same memory or do not overlap. */
  feedMany(stream: StreamHandle, samples: TypedArray, results: TypedArray): void;
  resetStream(stream: StreamHandle): void;
}
