export type TypedArray =
  | Int8Array
  | Uint8Array
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | BigInt64Array
  | BigUint64Array
  | Float32Array
  | Float64Array;

/** An opaque reference to a C++ object. */
export interface Handle<Kind extends string> {
  readonly kind: Kind;
}

export type WorkspaceHandle = Handle<"workspace">;

type GatherArguments = [
  layout: Float64Array,
  positions: Float64Array,
  entries: Uint32Array,
  source: TypedArray,
  target: TypedArray,
];

/** The functions of binding/workspace.cpp and binding/memory.cpp. */
export interface MemoryFunctions {
  createWorkspace(threads: number): WorkspaceHandle;
  /** Uninitialised memory from the workspace's pool. Jobs write to no other. */
  allocate(workspace: WorkspaceHandle, bytes: number): ArrayBuffer;
  /** Detaches the buffer and returns its memory to the pool. */
  release(buffer: ArrayBufferLike): void;
  /** Leaves the buffer to the garbage collector instead. */
  disown(buffer: ArrayBufferLike): void;
  setRetained(workspace: WorkspaceHandle, bytes: number): void;
  memoryUse(workspace: WorkspaceHandle): { current: number; peak: number };
  cancelJobs(workspace: WorkspaceHandle): void;
  /** A number by which another thread can use the workspace, for as long as this one holds it. */
  shareWorkspace(workspace: WorkspaceHandle): number;
  joinWorkspace(token: number): WorkspaceHandle;
  isPooled(buffer: ArrayBufferLike): boolean;
  /**
   * As `shareWorkspace`, for a buffer from `allocate`. The buffer returns to the pool once every thread has released
   * it.
   */
  shareBuffer(buffer: ArrayBufferLike): number;
  joinBuffer(token: number): ArrayBuffer;

  /** `layout`: element size, rank, shape, then the offset and strides of the source and target. */
  copy(layout: Float64Array, source: TypedArray, target: TypedArray): void;
  /** `copies`: a layout, a source and a target for each. */
  copyAsync(workspace: WorkspaceHandle, copies: TypedArray[]): Promise<number>;
  /** See cpp/core/gather.hpp for `layout`. */
  gather(...gathering: GatherArguments): void;
  gatherAsync(workspace: WorkspaceHandle, ...gathering: GatherArguments): Promise<number>;
  /** See cpp/core/take.hpp for `layout`. */
  takeAsync(
    workspace: WorkspaceHandle,
    layout: Float64Array,
    source: TypedArray,
    indices: TypedArray,
    target: TypedArray,
  ): Promise<number>;
  adviseHugePages(array: TypedArray): void;
}
