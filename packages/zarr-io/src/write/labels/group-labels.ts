// Fits the coordinates of a write into a group that may hold arrays and coordinates already.
//
// A dimension's coordinate is required: the write is refused unless the group has the same one, or can take it. Every
// other coordinate is optional, and is left out with a warning if it clashes. An optional coordinate that was written
// only along with an array is "yielding": a later write that needs its name replaces it.

import { isDeepStrictEqual } from "node:util";
import { type ErrorCode, LazarrError, quote, unrevisedAttrs, warn, warnOnce } from "#kernels";
import { visibleAttributes } from "../../cf/decoding.js";
import { PACKING_ATTRIBUTES } from "../../cf/packing.js";
import {
  BOUNDS_ATTRIBUTES,
  REFERENCE_ATTRIBUTES,
  referencesIn,
  warnLeftOut,
} from "../../cf/references.js";
import { VALID_RANGE_ATTRIBUTES } from "../../cf/valid-range.js";
import type { ArrayToWrite, CoordinateToWrite, WriteLabels } from "../../contract.js";
import { alreadyExists, at } from "../../errors.js";
import { dimsOf } from "../../metadata/array-metadata.js";
import { readNode, type ZarrNode } from "../../metadata/documents.js";
import { listField, shapeField } from "../../metadata/fields.js";
import { formatJson } from "../../metadata/json.js";
import type { Growth } from "../../metadata/write-record.js";
import { grownFrom, readRecord, recordIfReadable } from "../../metadata/write-record.js";
import type { CodecOption, ZarrFormat } from "../../options.js";
import { isCoordinateOf } from "../../read/group.js";
import { childOf, isMemberName, labelOf, lineageOf } from "../../stores/paths.js";
import type { Place, WritableStore } from "../../stores/store.js";
import type { ArrayWrite } from "../arrays/array-write.js";
import { amendAttrs, removeArray, removeIfYielding, unlink } from "../groups/amend.js";
import { GroupContents, isUnfinished, labelsNamedBy, roleAt } from "../groups/group-contents.js";
import { type CoordinateWrite, isStored, longerAxis, prepareCoordinate } from "./coordinates.js";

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

/** What becomes of a coordinate: the group's equal one is kept, ours is written, or there is none. */
type Outcome =
  | { readonly kind: "kept"; readonly node: ZarrNode }
  | ({ readonly kind: "written"; readonly displaces: boolean } & CoordinateWrite)
  | { readonly kind: "left out" };

/** These say how stored numbers are to be read, so they stay with the numbers. */
const TIED_TO_VALUES: readonly string[] = [
  ...["units", "calendar", "dtype"],
  ...PACKING_ATTRIBUTES,
  ...VALID_RANGE_ATTRIBUTES,
  ...REFERENCE_ATTRIBUTES,
];

const CLASHES: readonly ErrorCode[] = ["ALREADY_EXISTS", "UNSUPPORTED", "MEMORY_LIMIT"];

/**
 * Decides what becomes of each coordinate of a write, from what the group holds now. Other writes change the group, so
 * make a new instance each time that the write gets its turn.
 */
export class GroupLabels {
  readonly #labels: WriteLabels;
  readonly #target: LabelTarget;
  readonly #contents: GroupContents;
  readonly #outcomes = new Map<string, Outcome>();

  constructor(labels: WriteLabels, target: LabelTarget) {
    this.#labels = labels;
    this.#target = target;
    this.#contents = new GroupContents(target.group, target.format);
  }

  /** Throws if a required coordinate cannot be stored. Changes nothing. */
  async settleRequired(): Promise<void> {
    for (const coordinate of this.#labels.coordinates) {
      if (coordinate.isRequired)
        this.#outcomes.set(coordinate.name, await this.#settle(coordinate));
    }
  }

  /** The places of the coordinates that are settled so far and are to be written. */
  get written(): Place<WritableStore>[] {
    return [...this.#outcomes.values()].flatMap((own) =>
      own.kind === "written" ? own.write.place : [],
    );
  }

  /** Stores the chunks of the coordinates that the group lacks, and gives their writes to finish. */
  async stage(withOptional: boolean): Promise<ArrayWrite[]> {
    await this.settleRequired();
    for (const outcome of this.#outcomes.values())
      if (outcome.kind === "written") await outcome.stage();
    for (const coordinate of this.#labels.coordinates) {
      const outcome =
        !coordinate.isRequired && withOptional && (await this.#stageOptional(coordinate));
      if (outcome) this.#outcomes.set(coordinate.name, outcome);
    }
    return [...this.#outcomes.values()].flatMap((own) => (own.kind === "written" ? own.write : []));
  }

  /** Brings the group's other members into line with what is about to be published. */
  async amend(): Promise<void> {
    const { group, format, mayReplace } = this.#target;
    for (const coordinate of this.#labels.coordinates) {
      const outcome = this.#outcomes.get(coordinate.name);
      if (outcome?.kind === "written" && outcome.displaces)
        await unlink(group, format, coordinate.name);
      if (outcome?.kind === "kept") await this.#amendKept(coordinate, outcome.node);
    }
    if (mayReplace) await this.#removeUnused();
    await this.#checkUnlabelled();
  }

  /** Which of the names that the new attributes hold will be variables of the group. */
  async presentNames(): Promise<(name: string) => boolean> {
    const { arrays, group } = this.#target;
    if (this.#labels.keepsReferences) return () => true;
    const groupAttrs = this.#labels.dataset?.attrs ?? (await readNode(group))?.attributes;
    const present = new Set(String(groupAttrs?.external_variables ?? "").split(/\s+/));
    for (const name of this.#namesInNewAttrs()) {
      if (this.#outcomes.get(name)?.kind === "left out" || !isMemberName(name)) continue;
      const place = childOf(group, name);
      const isThere = async () => (await readNode(place))?.kind === "array" || isUnfinished(place);
      const isOurs = arrays.has(name) || this.#isStored(name);
      if (isOurs || (await isThere().catch(() => false))) present.add(name);
    }
    return (name) => present.has(name);
  }

  #isStored(name: string): boolean {
    return (this.#outcomes.get(name)?.kind ?? "left out") !== "left out";
  }

  #namesInNewAttrs(): Set<string> {
    const { coordinates, dataset } = this.#labels;
    const stored = coordinates
      .filter(({ name }) => this.#isStored(name))
      .map(({ values }) => values);
    const holders = [...this.#target.arrays.values(), ...stored, { attrs: dataset?.attrs ?? {} }];
    return new Set(holders.flatMap(({ attrs }) => referencesIn(attrs)));
  }

  /**
   * Settles and stages an optional coordinate. Gives undefined if another write is about to store an array of that
   * name, and this write's attributes name it too.
   */
  async #stageOptional(coordinate: CoordinateToWrite): Promise<Outcome | undefined> {
    const { name, boundsOf } = coordinate;
    const place = childOf(this.#target.group, name);
    const owner = boundsOf === undefined ? undefined : this.#outcomes.get(boundsOf);
    const theirs =
      owner?.kind === "kept" ? referencesIn(owner.node.attributes, BOUNDS_ATTRIBUTES) : [];
    if (owner?.kind === "left out" || theirs.some((own) => own !== name))
      return { kind: "left out" };
    try {
      if (!isMemberName(name)) throw alreadyExists("no array in a Zarr group can have that name");
      if (await isUnfinished(place)) {
        const isNamed = ({ attrs }: ArrayToWrite) =>
          referencesIn(unrevisedAttrs(attrs)).includes(name);
        if (boundsOf !== undefined || [...this.#target.arrays.values()].some(isNamed))
          return undefined;
        throw alreadyExists("another array is being written there");
      }
      const outcome = await this.#settle(coordinate);
      if (outcome.kind === "written") await outcome.stage();
      return outcome;
    } catch (error) {
      if (!(error instanceof LazarrError)) throw error;
      // An array is written even if the store that its lazy coordinate came from has gone.
      const isUnread = !this.#labels.dataset && !("data" in coordinate.values);
      if (!CLASHES.includes(error.code) && !isUnread) throw error;
      warnLeftOut(
        name,
        `${error.message}. Readers may show the group's in its place; rename it, or write to another group`,
      );
      return { kind: "left out" };
    }
  }

  /** Decides to keep the stored coordinate, or prepares a write of ours. Throws if neither is possible. */
  async #settle(coordinate: CoordinateToWrite): Promise<Outcome> {
    const { group, format, codec } = this.#target;
    const { name, values, isRequired } = coordinate;
    const place = childOf(group, name);
    const node = await at(labelOf(place), () => readNode(place));
    let displaces = false;
    let growth: Growth | undefined;
    if (node === undefined) {
      growth = (await recordIfReadable(place))?.growth;
      await this.#checkNew(coordinate);
    } else if (await isStored(place, node, values)) {
      // A killed run may have replaced it, but not tidied up.
      const record = await at(labelOf(place), () => readRecord(place));
      if (record?.state !== "replacing") return { kind: "kept", node };
      growth = record.growth;
    } else if (this.#target.mayExtend && (await isStored(place, node, values, true))) {
      await this.#checkExtendable(place, name);
      const axis = longerAxis(node, values) as number;
      growth = grownFrom(
        (await recordIfReadable(place))?.growth,
        axis,
        shapeField(node.document.shape, "shape")[axis],
      );
    } else {
      displaces = isRequired && (await roleAt(place)) === "yielding";
      if (!displaces) await this.#checkReplaceable(coordinate, node);
    }
    const role = this.#labels.dataset ? "member" : "yielding";
    const auxiliary = isRequired ? undefined : role;
    return {
      kind: "written",
      displaces,
      ...(await prepareCoordinate(place, coordinate, {
        format,
        codec,
        auxiliary,
        growth,
        growsAlong: this.#labels.appended?.dim,
      })),
    };
  }

  /**
   * An optional coordinate must not take the name of another array's dimension. A required one must
   * not relabel the arrays that take that dimension's coordinate from a group above.
   */
  async #checkNew({ name, values, isRequired }: CoordinateToWrite): Promise<void> {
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

  async #checkReplaceable(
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
  async #checkExtendable(place: Place, name: string): Promise<void> {
    const user = await this.#userOf(name, this.#isDimension(name));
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

  /**
   * Updates the attributes of a stored coordinate that is kept. It gains the name of our bounds. In an overwrite, it
   * also takes our descriptive attributes if no other array uses it.
   */
  async #amendKept({ name, values, boundsOf }: CoordinateToWrite, node: ZarrNode): Promise<void> {
    const stored = visibleAttributes(node);
    const changes = Object.entries(boundsOf === undefined ? values.attrs : {}).filter(
      ([key, value]) => !isDeepStrictEqual(stored[key], value),
    );
    const bounds = changes.filter(
      ([key, value]) =>
        BOUNDS_ATTRIBUTES.some((own) => own === key) && this.#isStored(String(value)),
    );
    const described = changes.filter(
      ([key]) => !TIED_TO_VALUES.includes(key) || (key === "units" && !(key in stored)),
    );
    const mayDescribe =
      this.#target.mayReplace &&
      described.length > 0 &&
      (await this.#userOf(name, this.#isDimension(name))) === undefined;
    await amendAttrs(
      childOf(this.#target.group, name),
      Object.fromEntries([...bounds, ...(mayDescribe ? described : [])]),
    );
  }

  /** Deletes the auxiliary coordinates that lazarr wrote, and that only the replaced arrays used. */
  async #removeUnused(): Promise<void> {
    const { group, arrays } = this.#target;
    const members = await this.#contents.arrays();
    const isReplaced = (name: string) =>
      arrays.has(name) || this.#outcomes.get(name)?.kind === "written";
    const [candidates, used] = [new Set<string>(), this.#namesInNewAttrs()];
    for (const own of labelsNamedBy(await readNode(group)))
      (this.#labels.dataset ? candidates : used).add(own);
    for (const [name, node] of members) {
      for (const own of referencesIn(node.attributes))
        (isReplaced(name) ? candidates : used).add(own);
    }
    const isRemovable = async (name: string) =>
      members.has(name) &&
      !arrays.has(name) &&
      !this.#isStored(name) &&
      (await roleAt(childOf(group, name))) !== undefined;
    for (const name of candidates) {
      if (used.has(name) || !(await isRemovable(name))) continue;
      await removeArray(childOf(group, name));
      for (const bounds of referencesIn(members.get(name)?.attributes ?? {}, BOUNDS_ATTRIBUTES)) {
        if (await isRemovable(bounds)) await removeArray(childOf(group, bounds));
      }
    }
  }

  /**
   * Checks the dimensions that have no coordinate to settle their name and length. A scalar of the same name, or an
   * array with another length along one, would keep xarray from opening the group. A yielding coordinate of that name
   * is removed, and another length gets a warning.
   */
  async #checkUnlabelled(): Promise<void> {
    const { group, format, arrays } = this.#target;
    const sizes = [...arrays.values()].flatMap(({ dims, shape }) =>
      dims.map((dim, axis) => [dim, shape[axis]] as const),
    );
    const lengths = new Map(
      sizes.filter(([dim]) => dim !== null && !this.#outcomes.has(dim) && !arrays.has(dim)),
    );
    if (lengths.size === 0) return;
    for (const [sibling, node] of await this.#contents.arrays()) {
      const place = childOf(group, sibling);
      if (arrays.has(sibling) || this.#isStored(sibling)) continue;
      if (lengths.has(sibling) && (await removeIfYielding(place, format))) continue;
      const dims = dimsOf(node);
      const shape = listField(node.document.shape, "shape").map((length) =>
        Number(formatJson(length)),
      );
      const axis = dims.findIndex((dim, at) => (lengths.get(dim) ?? shape[at]) !== shape[at]);
      if (axis < 0 || (await readNode(place)) === undefined) continue;
      warn(
        "LAZARR_CONFLICTING_SIZES",
        `${labelOf(place)} has length ${shape[axis]} along ${quote(dims[axis])}, and this write ${lengths.get(dims[axis])}, so the group will not open as a dataset. Rename the dimension, or write to another group`,
      );
      lengths.delete(dims[axis]);
    }
  }
}
