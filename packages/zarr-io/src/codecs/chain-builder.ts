import { quote, type Shape } from "#kernels";
import type { ChainDescription, DecodeStep, StepAction } from "#native";
import { corrupt } from "../errors.js";
import type { DataType } from "../metadata/data-type.js";
import { nativeSteps, type ScriptStep } from "./script-steps.js";

/**
 * Follows a chunk through its codecs in the order of encoding, and collects the steps that undo them. The public fields
 * describe the chunk as the codecs so far have left it.
 *
 * If JavaScript must undo a codec, then that codec and all that are decoded before it become script steps. Only the
 * codecs that are decoded after it are left to the native decoder.
 */
export class ChainBuilder {
  readonly #steps: DecodeStep[] = [];
  /** In the order of decoding. */
  readonly #scriptSteps: ScriptStep[] = [];
  /** The native steps that come just before the first of `#scriptSteps`, and the most that they may give. */
  #leading: { readonly steps: DecodeStep[]; readonly capacity: number } | undefined;
  /** The names of the codecs that come from zarrita's registry. */
  readonly fallbacks: string[] = [];
  /** The chunk's current shape, with its axes in the order in which they are stored. */
  shape: Shape;
  /** The fill value to give to a codec from zarrita's registry. */
  fillValue: unknown;
  /** Whether the elements have been turned into big-endian bytes. */
  bigEndian = false;
  /** The current type of the elements. */
  type: DataType;
  /** The chunk's current size in bytes. It is an upper bound unless `exact` is set, as after a compressor. */
  size: number;
  exact: boolean;
  /** Whether the elements have been turned into bytes. */
  serialised = false;
  /** Whether a filter has changed the values: "each" element by itself, or "in order" if their order matters. */
  filtered: false | "each" | "in order" = false;
  /** The most that a step needs beside its input and output. */
  scratch = 0;

  constructor(type: DataType, shape: Shape, size: number) {
    this.shape = shape;
    this.exact = type.name !== "string";
    this.type = type;
    this.size = size;
  }

  /** Adds the step that undoes a codec whose output has `encodedSize` bytes. */
  add(action: StepAction, encodedSize = this.size): void {
    const steps = this.#leading?.steps ?? this.#steps;
    steps.unshift({ ...action, capacity: action.kind === "checksum" ? 0 : this.size });
    if (this.#leading) this.scratch += this.size;
    this.size = encodedSize;
  }

  /** As `add`, for a codec that JavaScript undoes. */
  addScriptStep(step: ScriptStep, encodedSize = this.size): void {
    this.#scriptSteps.unshift(step, ...this.#leadingSteps());
    this.#leading = { steps: [], capacity: encodedSize };
    // The step's input and its output are each copied once.
    this.scratch += 2 * (this.size + encodedSize);
    this.size = encodedSize;
  }

  #leadingSteps(): ScriptStep[] {
    const { steps = [], capacity = 0 } = this.#leading ?? {};
    return steps.length === 0 ? [] : [nativeSteps(steps, capacity)];
  }

  /** Whether some codec so far needs a script step. */
  get hasScriptSteps(): boolean {
    return this.#scriptSteps.length > 0;
  }

  /** The step that turns stored bytes into the input of `description`. Undefined if they need no such step. */
  get prepare(): ScriptStep | undefined {
    if (!this.hasScriptSteps) return undefined;
    const steps = [...this.#leadingSteps(), ...this.#scriptSteps];
    return async (input, workspace) => {
      let bytes = input;
      for (const step of steps) bytes = await step(bytes, workspace);
      return bytes;
    };
  }

  /** Whether each stored chunk is a gzip stream, with at most a checksum after it. */
  get isGzip(): boolean {
    const steps = this.#leading?.steps ?? this.#steps;
    const outer = steps[steps[0]?.kind === "checksum" && !steps[0].atStart ? 1 : 0];
    return outer?.kind === "decompress" && outer.name === "gzip";
  }

  requireBytes(codec: string): void {
    if (!this.serialised)
      throw corrupt(`the codec ${quote(codec)} needs a "bytes" codec before it`);
  }

  requireElements(codec: string): void {
    if (this.serialised) throw corrupt(`the codec ${quote(codec)} comes too late in its list`);
  }

  get description(): ChainDescription {
    return { steps: this.#steps, encodedLimit: this.size };
  }

  /** The most bytes that decoding holds beside the encoded chunk and the decoded one. */
  get temporaries(): number {
    const between = this.#steps.slice(0, -1).map((step) => step.capacity);
    const [largest = 0, next = 0] = between.sort((a, b) => b - a);
    return largest + next + this.scratch;
  }
}
