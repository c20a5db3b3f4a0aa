// What passes between a run and its function threads. Blocks are not copied: both sides use the
// same pooled memory.

import { arrayType, type DType, type TypedArray, type View } from "#kernels";
import { isPooled, type SharedData, shareData, type Workspace } from "#kernels/runtime";
import type { ModuleFunction } from "../../ir/user-code.js";
import type { ThreadFailure } from "../failures.js";

/** Views, with each buffer under them listed once. A thread can join a buffer only once. */
export interface SharedViews {
  readonly buffers: readonly (SharedData | Uint8Array)[];
  readonly views: readonly (Omit<View, "data"> & {
    readonly buffer: number;
    readonly byteOffset: number;
    readonly length: number;
  })[];
}

export interface RoutineCall {
  readonly kind: "call";
  readonly routine: string;
  readonly code: ModuleFunction;
  /** Set if the routine is to keep its state for the next call of the same session. */
  readonly session: number | undefined;
  readonly call: unknown;
  readonly views: SharedViews;
}

export type ToFunctionThread = RoutineCall | { readonly kind: "close"; readonly session: number };

/** A thread has one call at a time, and answers each. */
export type FromFunctionThread = ThreadFailure | { readonly kind: "done" };

export function shareViews(views: readonly View[]): SharedViews {
  const buffers = [...new Set(views.map(({ data }) => data.buffer))];
  const whole = (buffer: ArrayBufferLike) => ({
    data: new Uint8Array(buffer),
    dtype: "uint8" as DType,
  });
  return {
    // Only a constant lies outside the pool, and nothing writes to that.
    buffers: buffers.map((buffer) =>
      isPooled(buffer) ? shareData(whole(buffer)) : whole(buffer).data,
    ),
    views: views.map(({ data, ...view }) => ({
      ...view,
      buffer: buffers.indexOf(data.buffer),
      byteOffset: data.byteOffset,
      length: data.length,
    })),
  };
}

export function joinViews({ buffers, views }: SharedViews, workspace: Workspace) {
  const joined = buffers.map((own): TypedArray => ("token" in own ? workspace.join(own) : own));
  return {
    views: views.map(
      ({ buffer, byteOffset, length, ...view }): View => ({
        ...view,
        data: new (arrayType(view.dtype))(joined[buffer].buffer, byteOffset, length),
      }),
    ),
    release() {
      for (const data of joined) workspace.release(data);
    },
  };
}
