// Fits the coordinates of a write into a group that may hold arrays and coordinates already.
//
// A dimension's coordinate is required: the write is refused unless the group has the same one, or
// can take it. Every other is optional, and is left out with a warning if it clashes. One that only
// came along with an array never stands in the way of a later write, and yields its name to that.

import { isDeepStrictEqual } from "node:util";
import { type Attrs, LazarrError, quote, unrevisedAttrs, warn } from "#kernels";
import { PACKING_ATTRIBUTES, visibleAttributes } from "../cf/decoding.js";
import { BOUNDS_ATTRIBUTES, REFERENCE_ATTRIBUTES, referencesIn } from "../cf/references.js";
import { VALID_RANGE_ATTRIBUTES } from "../cf/valid-range.js";
import type { CoordinateToWrite, WriteLabels } from "../contract.js";
import { alreadyExists, at, hasCode } from "../errors.js";
import { dimsOf } from "../metadata/array-metadata.js";
import { readNode, type ZarrNode } from "../metadata/documents.js";
import { listField } from "../metadata/fields.js";
import { formatJson } from "../metadata/json.js";
import { readRecord } from "../metadata/write-record.js";
import type { CodecOption, ZarrFormat } from "../options.js";
import { isCoordinateOf } from "../read/group.js";
import { childOf, isMemberName, labelOf, lineageOf } from "../stores/paths.js";
import type { Place, WritableStore } from "../stores/store.js";
import { amendAttrs, removeArray, unlink } from "./amend.js";
import type { ArrayWrite } from "./array-write.js";
import { type CoordinateWrite, isStored, prepareCoordinate } from "./coordinates.js";
import { readMembers } from "./groups.js";

export interface LabelTarget {
  readonly group: Place<WritableStore>;
  readonly format: ZarrFormat;
  readonly codec: CodecOption | undefined;
  /** The attributes of the arrays of this write, by name. They do not count as users of an old coordinate. */
  readonly arrays: ReadonlyMap<string, Attrs>;
  readonly mayReplace: boolean;
}

/** These say how stored numbers are to be read, so they stay with the numbers. */
const TIED_TO_VALUES: readonly string[] = [
  ...["units", "calendar", "dtype"],
  ...PACKING_ATTRIBUTES,
  ...VALID_RANGE_ATTRIBUTES,
  ...REFERENCE_ATTRIBUTES,
];

/** What one look at the group decides. Make a new one for each look, since other writes change it. */
export class GroupLabels {
  readonly #labels: WriteLabels;
  readonly #target: LabelTarget;
  readonly #writes = new Map<string, CoordinateWrite>();
  /** The coordinates that the group has already, with their metadata there. */
  readonly #kept = new Map<string, ZarrNode>();
  readonly #leftOut = new Set<string>();
  /** The names that an earlier write's coordinate yields to one of ours. */
  readonly #displaced: string[] = [];
  #members: Promise<Map<string, ZarrNode | undefined>> | undefined;

  constructor(labels: WriteLabels, target: LabelTarget) {
    this.#labels = labels;
    this.#target = target;
  }

  /** Throws if a required coordinate cannot be stored. Changes nothing. */
  async settleRequired(): Promise<void> {
    for (const coordinate of this.#labels.coordinates) {
      if (coordinate.isRequired) await this.#settle(coordinate);
    }
  }

  /** Stores the chunks of the coordinates that the group lacks, and gives their writes to finish. */
  async stage(withOptional: boolean): Promise<ArrayWrite[]> {
    await this.settleRequired();
    for (const { stage } of this.#writes.values()) await stage();
    for (const coordinate of this.#labels.coordinates) {
      if (!coordinate.isRequired && withOptional) await this.#stageOptional(coordinate);
    }
    return [...this.#writes.values()].map(({ write }) => write);
  }

  /** Where no coordinate settles a dimension's length, other arrays of the group may have another. */
  async warnOfOtherLengths(lengths: ReadonlyMap<string, number>): Promise<void> {
    const { group, arrays } = this.#target;
    const unlabelled = [...lengths.keys()].filter(
      (dim) => !this.#labels.coordinates.some(({ name }) => name === dim),
    );
    for (const [sibling, node] of unlabelled.length > 0
      ? await readMembers(group, this.#target.format, [])
      : []) {
      if (node?.kind !== "array" || arrays.has(sibling) || this.#writes.has(sibling)) continue;
      const dims = dimsOf(node);
      const shape = listField(node.document.shape, "shape").map((length) =>
        Number(formatJson(length)),
      );
      const axis = dims.findIndex(
        (dim, at) => unlabelled.includes(dim as string) && lengths.get(dim as string) !== shape[at],
      );
      if (axis < 0) continue;
      warn(
        "LAZARR_CONFLICTING_SIZES",
        `${labelOf(childOf(group, sibling))} has length ${shape[axis]} along ${quote(dims[axis])}, and this write ${lengths.get(dims[axis] as string)}, so the group will not open as a dataset. Rename the dimension, or write to another group`,
      );
      return;
    }
  }

  /** Brings the group's other members into line with what is about to be published. */
  async amend(): Promise<void> {
    const { group, format, mayReplace } = this.#target;
    for (const name of this.#displaced) await unlink(group, format, name);
    if (mayReplace) await this.#removeUnused();
    for (const { name, values, boundsOf } of this.#labels.coordinates) {
      const node = boundsOf === undefined ? this.#kept.get(name) : undefined;
      if (node) await amendAttrs(childOf(group, name), this.#newAttrs(node, values.attrs));
    }
  }

  /** Which of the names that the new attributes hold will be variables of the group. */
  async presentNames(): Promise<(name: string) => boolean> {
    const { arrays, group } = this.#target;
    if (this.#labels.keepsReferences) return () => true;
    const named = this.#newAttrsOfAll().flatMap((attrs) => referencesIn(attrs));
    const groupAttrs = this.#labels.dataset?.attrs ?? (await readNode(group))?.attributes;
    const present = new Set(String(groupAttrs?.external_variables ?? "").split(/\s+/));
    for (const name of new Set(named)) {
      if (this.#leftOut.has(name) || !isMemberName(name)) continue;
      const isOurs = arrays.has(name) || this.#writes.has(name) || this.#kept.has(name);
      const place = childOf(group, name);
      const isThere = async () => (await readNode(place))?.kind === "array" || isUnfinished(place);
      if (isOurs || (await isThere().catch(() => false))) present.add(name);
    }
    return (name) => present.has(name);
  }

  #newAttrsOfAll(): Attrs[] {
    const { coordinates, dataset } = this.#labels;
    const stored = coordinates.filter(({ name }) => !this.#leftOut.has(name));
    return [
      ...this.#target.arrays.values(),
      ...stored.map((own) => own.values.attrs),
      dataset?.attrs ?? {},
    ];
  }

  async #stageOptional(coordinate: CoordinateToWrite): Promise<void> {
    const { name, boundsOf = "" } = coordinate;
    const place = childOf(this.#target.group, name);
    const theirs = referencesIn(this.#kept.get(boundsOf)?.attributes ?? {}, BOUNDS_ATTRIBUTES);
    if (this.#leftOut.has(boundsOf) || theirs.some((own) => own !== name)) {
      this.#leftOut.add(name);
      return;
    }
    try {
      if (!isMemberName(name)) throw alreadyExists("no array in a Zarr group can have that name");
      if (await isUnfinished(place)) {
        // A program that copies a group's arrays side by side is about to store it by itself.
        const attrs = [...this.#target.arrays.values()].map(unrevisedAttrs);
        if (boundsOf !== "" || attrs.some((own) => referencesIn(own).includes(name))) return;
        throw alreadyExists("another array is being written there");
      }
      await this.#settle(coordinate);
      await this.#writes.get(name)?.stage();
    } catch (error) {
      const codes = ["ALREADY_EXISTS", "UNSUPPORTED", "MEMORY_LIMIT"];
      if (!(error instanceof LazarrError && codes.includes(error.code))) throw error;
      this.#writes.delete(name);
      this.#leftOut.add(name);
      warn(
        "LAZARR_COORDINATE_LEFT_OUT",
        `left out the coordinate ${quote(name)}, so readers may show the group's in its place. Rename it, or write to another group. ${error.message}`,
      );
    }
  }

  /** Keeps what is there or prepares a write, and otherwise throws. */
  async #settle(coordinate: CoordinateToWrite): Promise<void> {
    const { group, format, codec } = this.#target;
    const { name, values, isRequired } = coordinate;
    const place = childOf(group, name);
    const node = await at(labelOf(place), () => readNode(place));
    if (node === undefined) {
      await this.#checkInherited(coordinate);
    } else if (await isStored(place, node, values)) {
      // A killed run may have replaced it, but not tidied up.
      if ((await at(labelOf(place), () => readRecord(place)))?.state !== "replacing") {
        this.#kept.set(name, node);
        return;
      }
    } else {
      await this.#checkReplaceable(coordinate, node);
    }
    const role = this.#labels.dataset ? "member" : "yielding";
    const auxiliary = isRequired ? undefined : role;
    this.#writes.set(
      name,
      await prepareCoordinate(place, coordinate, { format, codec, auxiliary }),
    );
  }

  /** A new coordinate must not relabel the arrays that take theirs from a group above. */
  async #checkInherited({ name, values }: CoordinateToWrite): Promise<void> {
    const { store, path } = this.#target.group;
    if (values.dims[0] !== name) return;
    for (const ancestor of lineageOf(path).slice(0, -1).reverse()) {
      const place = childOf({ store, path: ancestor }, name);
      const node = await at(labelOf(place), () => readNode(place));
      if (!(await at(labelOf(place), () => isCoordinateOf(name, node)))) continue;
      if (!(await isStored(place, node as ZarrNode, values)))
        await this.#checkUnused(place, name, true);
      return;
    }
  }

  async #checkReplaceable({ name, values, isRequired }: CoordinateToWrite, node: ZarrNode) {
    const { group, mayReplace } = this.#target;
    const place = childOf(group, name);
    const refuse = (reason: string) => alreadyExists(`${labelOf(place)}: ${reason}`);
    const role = await this.#roleOf(name);
    if (isRequired && role === "yielding") {
      this.#displaced.push(name);
      return;
    }
    const wasDimension = await at(labelOf(place), () => isCoordinateOf(name, node));
    const isOurKind =
      role !== undefined ||
      (values.dims[0] === name ? wasDimension && isRequired : await this.#isNamedMember(name));
    if (!isOurKind) {
      const what = wasDimension ? "the coordinate of a dimension" : "something else";
      throw refuse(`the coordinate ${quote(name)} belongs here, but this is ${what}`);
    }
    await this.#checkUnused(place, name, wasDimension);
    if (!mayReplace) {
      throw refuse('this coordinate has other values. To replace it, pass mode: "overwrite"');
    }
  }

  /** Whether a dataset has a coordinate of this name, and the group has it as an auxiliary one too. */
  async #isNamedMember(name: string): Promise<boolean> {
    const { coordinates, dataset } = this.#labels;
    if (!dataset || !coordinates.some((own) => own.name === name)) return false;
    const holders = [...(await this.#readMembers()).values(), await readNode(this.#target.group)];
    const roles = ["coordinates", "grid_mapping", ...BOUNDS_ATTRIBUTES] as const;
    return holders.some((node) => referencesIn(node?.attributes ?? {}, roles).includes(name));
  }

  async #checkUnused(place: Place, name: string, isDimension: boolean): Promise<void> {
    for (const [sibling, node] of await this.#readMembers()) {
      if (sibling === name || this.#target.arrays.has(sibling) || node?.kind !== "array") continue;
      const uses = isDimension ? dimsOf(node) : referencesIn(node.attributes);
      if (!uses.includes(name)) continue;
      // A coordinate follows the arrays that have it, so only those count.
      const follows =
        (await this.#roleOf(sibling)) !== undefined ||
        (await this.#isNamedMember(sibling)) ||
        (!isDimension && isCoordinateOf(sibling, node));
      if (follows) continue;
      throw alreadyExists(
        `${labelOf(place)}: this coordinate has other values, and the array ${quote(sibling)} uses it`,
      );
    }
  }

  /** Deletes the auxiliary coordinates of our own writing that only the replaced arrays had. */
  async #removeUnused(): Promise<void> {
    const { group, arrays } = this.#target;
    const members = await this.#readMembers();
    const isReplaced = (name: string) => arrays.has(name) || this.#writes.has(name);
    const namedBy = (node: ZarrNode | undefined) => referencesIn(node?.attributes ?? {});
    const ofGroup = namedBy(await readNode(group));
    const candidates = new Set(this.#labels.dataset ? ofGroup : []);
    const used = new Set([
      ...this.#newAttrsOfAll().flatMap((attrs) => referencesIn(attrs)),
      ...this.#kept.keys(),
      ...(this.#labels.dataset ? [] : ofGroup),
    ]);
    for (const [name, node] of members) {
      for (const own of namedBy(node)) (isReplaced(name) ? candidates : used).add(own);
    }
    const isUnused = async (name: string) =>
      members.has(name) && !isReplaced(name) && (await this.#roleOf(name)) !== undefined;
    for (const name of candidates) {
      if (used.has(name) || !(await isUnused(name))) continue;
      await removeArray(childOf(group, name));
      for (const bounds of referencesIn(members.get(name)?.attributes ?? {}, BOUNDS_ATTRIBUTES)) {
        if (await isUnused(bounds)) await removeArray(childOf(group, bounds));
      }
    }
  }

  /** A coordinate that is reused gains bounds, and in an overwrite the attributes that describe it. */
  #newAttrs(node: ZarrNode, attrs: Attrs): Attrs {
    const stored = visibleAttributes(node);
    const isBounds = (key: string, value: unknown) =>
      BOUNDS_ATTRIBUTES.some((own) => own === key) &&
      (this.#writes.has(String(value)) || this.#kept.has(String(value)));
    const mayChange = (key: string) =>
      this.#target.mayReplace &&
      (!TIED_TO_VALUES.includes(key) || (key === "units" && !(key in stored)));
    const changes = Object.entries(attrs).filter(
      ([key, value]) =>
        (mayChange(key) || isBounds(key, value)) && !isDeepStrictEqual(stored[key], value),
    );
    return Object.fromEntries(changes);
  }

  async #roleOf(name: string) {
    const place = childOf(this.#target.group, name);
    return (await at(labelOf(place), () => readRecord(place)))?.auxiliary;
  }

  #readMembers() {
    this.#members ??= readMembers(this.#target.group, this.#target.format, []);
    return this.#members;
  }
}

/** Whether an array, other than an auxiliary coordinate, has been begun here and not finished. */
async function isUnfinished(place: Place): Promise<boolean> {
  const record = await readRecord(place).catch((error) => {
    if (hasCode(error, "CORRUPT_DATA")) return undefined;
    throw error;
  });
  return record?.state === "writing" && record.auxiliary === undefined;
}
