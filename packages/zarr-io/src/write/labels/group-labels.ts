// Fits the coordinates of a write into a group that may hold arrays and coordinates already.
//
// A dimension's coordinate is required: the write is refused unless the group has the same one, or can take it. Every
// other coordinate is optional, and is left out with a warning if it clashes. An optional coordinate that was written
// only along with an array is "yielding": a later write that needs its name replaces it.

import { isDeepStrictEqual } from "node:util";
import { type ErrorCode, hasCode, LazarrError, unrevisedAttrs } from "#kernels";
import { visibleAttributes } from "../../cf/decoding.js";
import { PACKING_ATTRIBUTES } from "../../cf/packing.js";
import {
  BOUNDS_ATTRIBUTES,
  REFERENCE_ATTRIBUTES,
  referencesIn,
  warnLeftOut,
} from "../../cf/references.js";
import { VALID_RANGE_ATTRIBUTES } from "../../cf/valid-range.js";
import type { ArrayToWrite, CoordinateToWrite, WriteLabels } from "../../contract/writes.js";
import { alreadyExists, at } from "../../errors.js";
import { readNode, type ZarrNode } from "../../metadata/documents.js";
import { shapeField } from "../../metadata/fields.js";
import type { Growth } from "../../metadata/write-record.js";
import { grownFrom, readRecord, recordIfReadable } from "../../metadata/write-record.js";
import { childOf, isMemberName, labelOf } from "../../stores/paths.js";
import type { Place, WritableStore } from "../../stores/store.js";
import type { ArrayWrite } from "../arrays/array-write.js";
import { amendAttrs, unlink } from "../groups/amend.js";
import { GroupContents, isUnfinished, roleAt } from "../groups/group-contents.js";
import { CoordinateChecks, type LabelTarget } from "./checks.js";
import { type CoordinateWrite, isStored, longerAxis, prepareCoordinate } from "./coordinates.js";
import { checkUnlabelled, removeUnused } from "./siblings.js";

/** What becomes of a coordinate: the group's equal one is kept, ours is written, or there is none. */
type Outcome =
  | { readonly kind: "kept"; readonly node: ZarrNode }
  | ({ readonly kind: "written"; readonly displaces: boolean } & CoordinateWrite)
  | { readonly kind: "left out" };

/** Claims a place until the write ends, or gives false if another writer has it. */
type TryClaim = (place: Place<WritableStore>) => Promise<boolean>;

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
  readonly #checks: CoordinateChecks;
  readonly #outcomes = new Map<string, Outcome>();

  constructor(labels: WriteLabels, target: LabelTarget) {
    this.#labels = labels;
    this.#target = target;
    this.#contents = new GroupContents(target.group, target.format);
    this.#checks = new CoordinateChecks(labels, target, this.#contents);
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

  /**
   * Stores the chunks of the coordinates that the group lacks, and gives their writes to finish. The caller must have
   * claimed the group and the required coordinates.
   */
  async stage(withOptional: boolean, tryClaim: TryClaim): Promise<ArrayWrite[]> {
    await this.settleRequired();
    for (const outcome of this.#outcomes.values())
      if (outcome.kind === "written") await outcome.stage();
    for (const coordinate of this.#labels.coordinates) {
      const outcome =
        !coordinate.isRequired && withOptional && (await this.#stageOptional(coordinate, tryClaim));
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
    const settled = {
      ...this.#target,
      contents: this.#contents,
      outcomes: this.#outcomes,
      isInGroup: (name: string) => this.#isInGroup(name),
    };
    if (mayReplace)
      await removeUnused(settled, this.#namesInNewAttrs(), this.#labels.dataset !== undefined);
    await checkUnlabelled(settled);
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
      const isOurs = arrays.has(name) || this.#isInGroup(name);
      if (isOurs || (await isThere().catch(() => false))) present.add(name);
    }
    return (name) => present.has(name);
  }

  #isInGroup(name: string): boolean {
    return (this.#outcomes.get(name)?.kind ?? "left out") !== "left out";
  }

  #namesInNewAttrs(): Set<string> {
    const { coordinates, dataset } = this.#labels;
    const stored = coordinates
      .filter(({ name }) => this.#isInGroup(name))
      .map(({ values }) => values);
    const holders = [...this.#target.arrays.values(), ...stored, { attrs: dataset?.attrs ?? {} }];
    return new Set(holders.flatMap(({ attrs }) => referencesIn(attrs)));
  }

  /**
   * Settles and stages an optional coordinate. Gives undefined if another write is about to store an array of that
   * name, and this write's attributes name it too.
   */
  async #stageOptional(
    coordinate: CoordinateToWrite,
    tryClaim: TryClaim,
  ): Promise<Outcome | undefined> {
    const { name, boundsOf } = coordinate;
    const place = childOf(this.#target.group, name);
    const owner = boundsOf === undefined ? undefined : this.#outcomes.get(boundsOf);
    const theirs =
      owner?.kind === "kept" ? referencesIn(owner.node.attributes, BOUNDS_ATTRIBUTES) : [];
    if (owner?.kind === "left out" || theirs.some((own) => own !== name))
      return { kind: "left out" };
    try {
      if (!isMemberName(name)) throw alreadyExists("no array in a Zarr group can have that name");
      let outcome = await this.#settleIfFree(coordinate);
      if (outcome?.kind === "written") {
        const isOurs = await tryClaim(place);
        // What was decided without the claim may be out of date.
        outcome = await this.#settleIfFree(coordinate);
        if (!isOurs && outcome?.kind === "written")
          throw alreadyExists("another writer is at work on it");
      }
      if (outcome === undefined) {
        const isNamed = ({ attrs }: ArrayToWrite) =>
          referencesIn(unrevisedAttrs(attrs)).includes(name);
        if (boundsOf !== undefined || [...this.#target.arrays.values()].some(isNamed))
          return undefined;
        throw alreadyExists("another array is being written there");
      }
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

  /** As `#settle`, but gives undefined if an array has been begun under the coordinate's name. */
  async #settleIfFree(coordinate: CoordinateToWrite): Promise<Outcome | undefined> {
    const place = childOf(this.#target.group, coordinate.name);
    if (await isUnfinished(place)) return undefined;
    return this.#settle(coordinate).catch(async (error) => {
      if (hasCode(error, "CONFLICT") && (await isUnfinished(place))) return undefined;
      throw error;
    });
  }

  /** Decides to keep the stored coordinate, or prepares a write of ours. Throws if neither is possible. */
  async #settle(coordinate: CoordinateToWrite): Promise<Outcome> {
    const place = childOf(this.#target.group, coordinate.name);
    const look = () => at(labelOf(place), () => readNode(place));
    const node = await look();
    try {
      return await this.#settleWith(coordinate, node);
    } catch (error) {
      if (!hasCode(error, "ALREADY_EXISTS") && !hasCode(error, "CONFLICT")) throw error;
      // Another process may have been publishing the same coordinate, and the first look may have seen a part of it.
      const now = await look();
      if (isDeepStrictEqual(now, node)) throw error;
      return this.#settleWith(coordinate, now);
    }
  }

  /** `node` is what the group holds under the coordinate's name. */
  async #settleWith(coordinate: CoordinateToWrite, node: ZarrNode | undefined): Promise<Outcome> {
    const { group, format, codec } = this.#target;
    const { name, values, isRequired } = coordinate;
    const place = childOf(group, name);
    let displaces = false;
    let growth: Growth | undefined;
    if (node === undefined) {
      growth = (await recordIfReadable(place))?.growth;
      await this.#checks.checkNew(coordinate);
    } else if (await isStored(place, node, values)) {
      // A killed run may have replaced it, but not tidied up.
      const record = await at(labelOf(place), () => readRecord(place));
      if (record?.state !== "replacing") return { kind: "kept", node };
      growth = record.growth;
    } else if (this.#target.mayExtend && (await isStored(place, node, values, true))) {
      await this.#checks.checkExtendable(place, name);
      const axis = longerAxis(node, values) as number;
      growth = grownFrom(
        (await recordIfReadable(place))?.growth,
        axis,
        shapeField(node.document.shape, "shape")[axis],
      );
    } else {
      displaces = isRequired && (await roleAt(place)) === "yielding";
      if (!displaces) await this.#checks.checkReplaceable(coordinate, node);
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
        BOUNDS_ATTRIBUTES.some((own) => own === key) && this.#isInGroup(String(value)),
    );
    const described = changes.filter(
      ([key]) => !TIED_TO_VALUES.includes(key) || (key === "units" && !(key in stored)),
    );
    const mayDescribe =
      this.#target.mayReplace &&
      described.length > 0 &&
      (await this.#checks.otherUserOf(name)) === undefined;
    await amendAttrs(
      childOf(this.#target.group, name),
      Object.fromEntries([...bounds, ...(mayDescribe ? described : [])]),
    );
  }
}
