import { quote } from "#kernels";
import type { ChainDescription, DecodeStep, StepAction } from "#native";
import { corrupt } from "../errors.js";
import type { DataType } from "../metadata/data-type.js";

/** Follows a chunk through its codecs as they encode it, and collects the steps that undo them. */
export class ChainBuilder {
  readonly #steps: DecodeStep[] = [];
  /** The type of the elements by now. */
  type: DataType;
  /** The bytes that the chunk takes by now: exactly, or at most once it is compressed. */
  size: number;
  exact = true;
  /** Whether the elements have been turned into bytes. */
  serialised = false;
  /** Whether a filter has changed the elements' values, and whether it has depended on order. */
  filtered: false | "each" | "in order" = false;
  /** The most that a step needs beside its input and output. */
  scratch = 0;

  constructor(type: DataType, size: number) {
    this.type = type;
    this.size = size;
  }

  /** Adds the step that undoes a codec whose output has `encodedSize` bytes. */
  add(action: StepAction, encodedSize = this.size): void {
    this.#steps.unshift({ ...action, capacity: action.kind === "checksum" ? 0 : this.size });
    this.size = encodedSize;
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
