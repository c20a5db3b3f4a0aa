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

/** The functions of binding/workspace.cpp and binding/memory.cpp. */
export interface MemoryFunctions {
  createWorkspace(threads: number): WorkspaceHandle;
  /** Uninitialised memory from the workspace's pool. Jobs write to no other. */
  allocate(workspace: WorkspaceHandle, bytes: number): ArrayBuffer;
  /** Detaches the buffer and returns its memory to the pool. */
  release(buffer: ArrayBufferLike): void;
  /** The same, but the pool keeps the contents while it has room. It gives up high tickets first. */
  park(buffer: ArrayBufferLike, ticket: number): void;
  unpark(workspace: WorkspaceHandle, ticket: number): ArrayBuffer | undefined;
  /** Leaves the buffer to the garbage collector instead. */
  disown(buffer: ArrayBufferLike): void;
  setRetained(workspace: WorkspaceHandle, bytes: number): void;
  memoryUse(workspace: WorkspaceHandle): { current: number; peak: number };
  cancelJobs(workspace: WorkspaceHandle): void;
  /** The jobs that are submitted until `endConvoy` then run in order, up to the first failure. */
  beginConvoy(workspace: WorkspaceHandle): void;
  endConvoy(workspace: WorkspaceHandle): void;

  /** `layout`: element size, rank, shape, then the offset and strides of the source and target. */
  copy(layout: Float64Array, source: TypedArray, target: TypedArray): void;
  /** `copies`: a layout, a source and a target for each. */
  copyAsync(workspace: WorkspaceHandle, copies: TypedArray[]): Promise<number>;
  adviseHugePages(array: TypedArray): void;
}
