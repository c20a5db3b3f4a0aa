// Whether a write may add, replace or extend a coordinate without relabelling the other arrays of its group.

import { quote, warnOnce } from "#kernels";
import type { ArrayToWrite, CoordinateToWrite, WriteLabels } from "../../contract/writes.js";
import { alreadyExists, at } from "../../errors.js";
import { readNode, type ZarrNode } from "../../metadata/documents.js";
import type { CodecOption, ZarrFormat } from "../../options.js";
import { isCoordinateOf } from "../../read/group.js";
import { childOf, labelOf, lineageOf } from "../../stores/paths.js";
import type { Place, WritableStore } from "../../stores/store.js";
import { type GroupContents, roleAt } from "../groups/group-contents.js";
import { isStored } from "./coordinates.js";

export interface LabelTarget {
  readonly group: Place<WritableStore>;
  readonly format: ZarrFormat;
  readonly codec: CodecOption | undefined;
  /** The arrays of this write, by name. The old arrays that they replace do not count as users of a coordinate. */
  readonly arrays: ReadonlyMap<string, ArrayToWrite>;
  readonly mayReplace: boolean;
  /** Whether a coordinate may gain labels at its end although other arrays use it. Those arrays keep their labels. */
  readonly mayExtend: boolean;
}

/** Each check throws ALREADY_EXISTS, with the array that stands in the way. None changes the group. */
export class CoordinateChecks {
  readonly #labels: WriteLabels;
  readonly #target: LabelTarget;
  readonly #contents: GroupContents;

  constructor(labels: WriteLabels, target: LabelTarget, contents: GroupContents) {
    this.#labels = labels;
    this.#target = target;
    this.#contents = contents;
  }

  /** An array that is no part of this write, and uses the write's coordinate `name`. */
  otherUserOf(name: string): Promise<string | undefined> {
    return this.#userOf(name, this.#isDimension(name));
  }

  /**
   * An optional coordinate must not take the name of another array's dimension. A required one must
   * not relabel the arrays that take that dimension's coordinate from a group above.
   */
  async checkNew({ name, values, isRequired }: CoordinateToWrite): Promise<void> {
    const { store, path } = this.#target.group;
    if (!isRequired) {
      const user = await this.#userOf(name, true);
      if (user !== undefined)
        throw alreadyExists(`the array ${quote(user)} has a dimension of that name`);
      return;
    }
    for (const ancestor of lineageOf(path).slice(0, -1).reverse()) {
      const place = childOf({ store, path: ancestor }, name);
      const node = await at(labelOf(place), () => readNode(place));
      if (node === undefined || !(await at(labelOf(place), () => isCoordinateOf(name, node))))
        continue;
      if (!(await isStored(place, node, values))) await this.#checkUnused(place, name, true);
      return;
    }
  }

  /** A stored array gives way only in an overwrite, and only if it is a coordinate that no other array uses. */
  async checkReplaceable(
    { name, values, isRequired, boundsOf }: CoordinateToWrite,
    node: ZarrNode,
  ) {
    const place = childOf(this.#target.group, name);
    const refuse = (reason: string) => alreadyExists(`${labelOf(place)}: ${reason}`);
    const wasDimension = await at(labelOf(place), () => isCoordinateOf(name, node));
    const isAlike =
      values.dims[0] === name ? wasDimension && isRequired : await this.#isOwnLabel(name);
    if (!isAlike && (await roleAt(place)) === undefined) {
      const what = wasDimension ? "the coordinate of a dimension" : "something else";
      throw refuse(`the coordinate ${quote(name)} belongs here, but this is ${what}`);
    }
    await this.#checkUnused(place, name, wasDimension);
    // Bounds are in use wherever their coordinate is.
    if (boundsOf !== undefined)
      await this.#checkUnused(place, boundsOf, this.#isDimension(boundsOf));
    if (!this.#target.mayReplace) {
      throw refuse('this coordinate has other values. To replace it, pass mode: "overwrite"');
    }
  }

  #isDimension(name: string): boolean {
    return [...this.#target.arrays.values()].some(({ dims }) => dims.includes(name));
  }

  /** Whether the dataset that is being written, and the group, both have `name` as auxiliary. */
  async #isOwnLabel(name: string): Promise<boolean> {
    const { coordinates, dataset } = this.#labels;
    return (
      dataset !== undefined &&
      coordinates.some((own) => own.name === name) &&
      this.#contents.isLabel(name)
    );
  }

  /** An array of data that is no part of this write, and has the dimension or coordinate `name`. */
  #userOf(name: string, isDimension: boolean): Promise<string | undefined> {
    const { group, arrays } = this.#target;
    const isExempt = async (sibling: string) =>
      arrays.has(sibling) ||
      (await roleAt(childOf(group, sibling))) !== undefined ||
      this.#isOwnLabel(sibling);
    return this.#contents.userOf(name, isDimension, isExempt);
  }

  /**
   * Checks a coordinate that is to grow while another array would stay shorter. For a dataset, which stands for its
   * whole group, that is an error. Single arrays are written one by one and may still catch up, so they get a warning.
   */
  async checkExtendable(place: Place, name: string): Promise<void> {
    const user = await this.otherUserOf(name);
    if (user === undefined) return;
    const fault = `${labelOf(place)} is to grow, and the array ${quote(user)} would be shorter`;
    if (this.#labels.dataset)
      throw alreadyExists(`${fault}. Keep that in the dataset, or delete it from the group`);
    warnOnce(
      "LAZARR_CONFLICTING_SIZES",
      `${fault}, so xarray will not open the group until that has grown too`,
    );
  }

  async #checkUnused(place: Place, name: string, isDimension: boolean): Promise<void> {
    const user = await this.#userOf(name, isDimension);
    if (user === undefined) return;
    throw alreadyExists(
      `${labelOf(place)}: this coordinate has other values, and the array ${quote(user)} uses it`,
    );
  }
}
