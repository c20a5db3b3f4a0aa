import { quote, type Shape } from "#kernels";
import type { ChainDescription, DecodeStep, StepAction } from "#native";
import { corrupt } from "../errors.js";
import type { DataType } from "../metadata/data-type.js";
import { nativeSteps, type ScriptStep } from "./script-steps.js";

/**
 * Follows a chunk through its codecs as they encode it, and collects the steps that undo them. Where
 * JavaScript must undo a codec, that and all that comes before it in decoding become script steps, and
 * only what comes after it is left to the native decoder.
 */
export class ChainBuilder {
  readonly #steps: DecodeStep[] = [];
  /** In the order of decoding. */
  readonly #scriptSteps: ScriptStep[] = [];
  /** The native steps that come just before the first of `#scriptSteps`, and the most that they may give. */
  #leading: { readonly steps: DecodeStep[]; readonly capacity: number } | undefined;
  /** The names of the codecs that come from zarrita's registry. */
  readonly fallbacks: string[] = [];
  /** The shape of the elements by now, in the order in which they lie. */
  shape: Shape;
  /** The fill value that a codec from zarrita's registry is told. */
  fillValue: unknown;
  /** Whether the elements have been turned into big-endian bytes. */
  bigEndian = false;
  /** The type of the elements by now. */
  type: DataType;
  /** The bytes that the chunk takes by now: exactly, or at most once it is compressed. */
  size: number;
  exact: boolean;
  /** Whether the elements have been turned into bytes. */
  serialised = false;
  /** Whether a filter has changed the elements' values, and whether it has depended on order. */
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
    // Its input and its output are each copied once.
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

  /** Turns stored bytes into those that `description` takes. Undefined if it takes them as they are. */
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
