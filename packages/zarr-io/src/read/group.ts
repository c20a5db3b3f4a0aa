// Opens the arrays of a group with their coordinates, each of which is read once.

import {
  type Coordinate,
  type Dims,
  hasCode,
  LazarrError,
  labelsAlong,
  sameShape,
  warn,
} from "#kernels";
import { BOUNDS_ATTRIBUTES, gridMappingsIn, referencesIn } from "../cf/references.js";
import type { StoredArray } from "../contract/arrays.js";
import type { LabelledArray, StoredBounds, StoredCoordinate } from "../contract/labels.js";
import { at } from "../errors.js";
import { dimsOf } from "../metadata/array-metadata.js";
import { readNode, type ZarrNode } from "../metadata/documents.js";
import { shapeField } from "../metadata/fields.js";
import { omeAxes } from "../metadata/ome.js";
import type { ZarrFormat } from "../options.js";
import { childOf, isPlainName, labelOf } from "../stores/paths.js";
import type { Place } from "../stores/store.js";
import { checkCoordinates, readCoordinate } from "./coordinates.js";
import { exceeds, leastSizes, membersCutBack } from "./earlier-lengths.js";
import { type Members, storedMembers } from "./members.js";
import { storedArray } from "./stored-array.js";

/** Whether `node`, which is called `name`, labels the dimension of that name. */
export function isCoordinateOf(name: string, node: ZarrNode | undefined): node is ZarrNode {
  if (node?.kind !== "array") return false;
  const dims = dimsOf(node);
  return dims.length === 1 && dims[0] === name;
}

const shapeOf = (node: ZarrNode) => shapeField(node.document.shape, "shape");

/** Names and lengths of axes. */
interface Axes {
  readonly dims: Dims;
  readonly shape: readonly number[];
}

const axesOf = (node: ZarrNode): Axes => ({ dims: dimsOf(node), shape: shapeOf(node) });

/** Whether each axis of `inner` is one of `outer`'s, by name and length. */
const liesAlong = (inner: Axes, outer: Axes) =>
  inner.dims.every(
    (name, axis) => name !== null && outer.shape[outer.dims.indexOf(name)] === inner.shape[axis],
  );

/** What is known of the groups at and above an array. */
export interface GroupOptions {
  readonly format: ZarrFormat;
  readonly decode: boolean;
  /** The places above the group, from the nearest up. They need not be groups. */
  readonly above: readonly (() => Place)[];
  readonly members?: Members;
  /** The group's own metadata, if it has been read. */
  readonly node?: ZarrNode;
}

/** An array of some group. */
interface Found {
  readonly group: GroupReader;
  readonly name: string;
  readonly node: ZarrNode;
}

export class GroupReader {
  readonly #place: Place;
  readonly #options: GroupOptions;
  readonly #members: Members;
  readonly #cache = new Map<string, Promise<unknown>>();

  constructor(place: Place, options: GroupOptions) {
    this.#place = place;
    this.#options = options;
    this.#members = options.members ?? storedMembers(place, options.format);
  }

  /** The member `name` with its coordinates. `given` names the axes that have no names. */
  async array(name: string, node: ZarrNode, given?: Dims): Promise<LabelledArray> {
    return (await this.#fitting(node)).#labelled(name, node, given);
  }

  /** The reader to use for `node`: this one, or one that cuts back the coordinates that an append has made longer. */
  async #fitting(node: ZarrNode): Promise<GroupReader> {
    const sizes = leastSizes([node]);
    const labels = await Promise.all(
      [...sizes.keys()].filter(isPlainName).map((dim) => this.#member(dim)),
    );
    if (!labels.some((own) => own && exceeds(own, sizes))) return this;
    return this.#once(`cut ${JSON.stringify([...sizes])}`, async () => {
      const members = membersCutBack(this.#place, this.#members, sizes);
      return new GroupReader(this.#place, { ...this.#options, members });
    });
  }

  async #labelled(name: string, node: ZarrNode, given?: Dims): Promise<LabelledArray> {
    const place = childOf(this.#place, name);
    const { decode } = this.#options;
    const checkLabels = (): Promise<void> => checkCoordinates(coordinates, decode);
    const array = await at(labelOf(place), () => storedArray(place, node, decode, { checkLabels }));
    const named = given ?? (await this.#omeAxes(name, array));
    const dims = array.dims.map((own, axis) => own ?? named?.[axis] ?? null);
    const axes = { dims, shape: array.shape };

    const listed = referencesIn(array.attrs, ["coordinates"]);
    const mappings = gridMappingsIn(array.attrs.grid_mapping);
    const found = await Promise.all([
      ...dims.map((dim, axis) =>
        dim === null ? undefined : this.#ofDimension(dim, array.shape[axis], given !== undefined),
      ),
      ...[...new Set([...listed, ...mappings])]
        .filter((reference) => !dims.includes(reference))
        .map((reference) =>
          this.auxiliary(reference, axes, listed.includes(reference), mappings.includes(reference)),
        ),
    ]);
    const coordinates = found.filter(
      (own, at): own is StoredCoordinate =>
        own !== undefined && (at < dims.length || !dims.includes(own.name)),
    );
    return { ...array, dims, coordinates };
  }

  /** The group's own coordinate of a dimension, or undefined if it is of a kind that we cannot read. */
  ownCoordinate(name: string, node: ZarrNode): Promise<StoredCoordinate | undefined> {
    return this.#once(`dimension ${name}`, async () => {
      try {
        const values = labelsAlong(await this.#loaded(name, node), [name]);
        return await this.#coordinate(name, node, values);
      } catch (error) {
        // A coordinate that we cannot read does not keep the user from the values.
        if (!hasCode(error, "UNSUPPORTED")) throw error;
        warn("LAZARR_UNREADABLE", `left out a coordinate that cannot be read. ${error.message}`);
        return undefined;
      }
    });
  }

  /** The variable that an attribute names, if it is there and lies along `axes`, where given. */
  auxiliary(reference: string, axes: Axes | undefined, isListed: boolean, isMapping = false) {
    return this.#orWarn(reference, async (): Promise<StoredCoordinate | undefined> => {
      const found = await this.#find(reference);
      if (found === undefined) return undefined;
      const { group, name, node } = found;
      const own = axesOf(node);
      const fits = liesAlong(own, axes ?? own);
      // NCZarr stores a scalar with the shape (1), and some writers do so for a grid mapping.
      const isScalar = !fits && sameShape(own.shape, [1]) && (isMapping || own.dims[0] === null);
      if (!fits && !isScalar) return undefined;
      const coordinate = await group.#once(`auxiliary ${isScalar} ${name}`, async () => {
        const values = await group.#values(name, node);
        const labels = isScalar && "data" in values ? labelsAlong(values, []) : values;
        return group.#coordinate(name, node, labels);
      });
      return { ...coordinate, isListed, reference };
    });
  }

  async #ofDimension(dim: string, length: number, mayLackName: boolean) {
    const isWanted = (node: ZarrNode) =>
      isCoordinateOf(dim, node) ||
      (mayLackName && dimsOf(node).join("/") === "" && shapeOf(node).length === 1);
    const found = isPlainName(dim) ? await this.#nearest(dim, isWanted) : undefined;
    if (found === undefined) return undefined;
    const coordinate = await found.group.ownCoordinate(dim, found.node);
    if (!coordinate || !("data" in coordinate.values)) return undefined;
    return coordinate.values.data.length === length ? coordinate : undefined;
  }

  async #coordinate(
    name: string,
    node: ZarrNode,
    values: Coordinate | StoredArray,
  ): Promise<StoredCoordinate> {
    const original = { place: childOf(this.#place, name), node };
    return { name, values, original, isListed: true, bounds: await this.#bounds(node, values) };
  }

  async #bounds(node: ZarrNode, { attrs }: Coordinate | StoredArray) {
    const [reference] = referencesIn(attrs, BOUNDS_ATTRIBUTES);
    if (reference === undefined) return undefined;
    return this.#orWarn(reference, async (): Promise<StoredBounds | undefined> => {
      const found = await this.#find(reference);
      if (found === undefined) return undefined;
      const [own, cells] = [axesOf(node), axesOf(found.node)];
      const fits = liesAlong(own, cells) && cells.dims.length === own.dims.length + 1;
      if (!fits || cells.dims.includes(null)) return undefined;
      const { group, name } = found;
      const original = { place: childOf(group.#place, name), node: found.node };
      return { name, values: await group.#stored(name, found.node), original };
    });
  }

  /**
   * The values of an auxiliary coordinate. One of at most one dimension is read now, unless it is too long for that.
   */
  async #values(name: string, node: ZarrNode): Promise<Coordinate | StoredArray> {
    if (shapeOf(node).length > 1) return this.#stored(name, node);
    return this.#loaded(name, node).catch((error) => {
      if (hasCode(error, "UNSUPPORTED")) return this.#stored(name, node);
      throw error;
    });
  }

  #loaded(name: string, node: ZarrNode): Promise<Coordinate> {
    const place = childOf(this.#place, name);
    return this.#once(`labels ${name}`, () => readCoordinate(place, node, this.#options.decode));
  }

  #stored(name: string, node: ZarrNode): Promise<StoredArray> {
    const place = childOf(this.#place, name);
    return this.#once(`array ${name}`, () =>
      at(labelOf(place), () => storedArray(place, node, this.#options.decode)),
    );
  }

  /** CF looks for a bare name in the group and then above it. A path starts here, or at the root. */
  async #find(reference: string): Promise<Found | undefined> {
    const segments = reference.split("/");
    const name = segments.pop() as string;
    if (!isPlainName(name)) return undefined;
    if (segments.length === 0) return this.#nearest(name, () => true);
    let group: GroupReader | undefined = segments[0] === "" ? await this.#root() : this;
    for (const segment of segments.filter((own) => own !== "" && own !== ".")) {
      group = group && (await (segment === ".." ? group.#parent() : group.#child(segment)));
    }
    const node = group && (await group.#member(name));
    return group && node?.kind === "array" ? { group, name, node } : undefined;
  }

  async #nearest(name: string, isWanted: (node: ZarrNode) => boolean): Promise<Found | undefined> {
    const node = await this.#member(name);
    const label = labelOf(childOf(this.#place, name));
    if (node?.kind === "array" && (await at(label, () => isWanted(node)))) {
      return { group: this, name, node };
    }
    const parent = await this.#parent();
    return parent ? parent.#nearest(name, isWanted) : undefined;
  }

  #member(name: string): Promise<ZarrNode | undefined> {
    return this.#once(`node ${name}`, () =>
      at(labelOf(childOf(this.#place, name)), () => this.#members.node(name)),
    );
  }

  /** This group's metadata. The user did not ask for the group, so one that cannot be read counts as absent. */
  #own(): Promise<ZarrNode | undefined> {
    const { node, format } = this.#options;
    return this.#once("group", async () => {
      const found = node ?? (await readNode(this.#place, { format }).catch(() => undefined));
      return found?.kind === "group" ? found : undefined;
    });
  }

  #parent(): Promise<GroupReader | undefined> {
    const { format, decode, above } = this.#options;
    return this.#once("parent", async () => {
      if (above.length === 0 || (await this.#own()) === undefined) return undefined;
      const parent = new GroupReader(above[0](), { format, decode, above: above.slice(1) });
      return (await parent.#own()) && parent;
    });
  }

  async #root(): Promise<GroupReader> {
    const parent = await this.#parent();
    return parent ? parent.#root() : this;
  }

  #child(name: string): Promise<GroupReader | undefined> {
    const { format, decode, above } = this.#options;
    const options = { format, decode, above: [() => this.#place, ...above] };
    return this.#once(`child ${name}`, async () =>
      isPlainName(name) ? new GroupReader(childOf(this.#place, name), options) : undefined,
    );
  }

  async #omeAxes(name: string, { dims }: StoredArray): Promise<Dims | undefined> {
    if (dims.length < 2 || dims.some((dim) => dim !== null)) return undefined;
    return omeAxes((await this.#own())?.attributes ?? {}, name, dims.length);
  }

  /**
   * Runs `load`, and turns its failure into a warning: an unreadable coordinate must not keep the array from opening.
   */
  async #orWarn<T>(reference: string, load: () => Promise<T>): Promise<T | undefined> {
    try {
      return await load();
    } catch (error) {
      if (!(error instanceof LazarrError) || error.code === "CONFLICT") throw error;
      const message = `left out a coordinate that cannot be read. ${error.message}`;
      await this.#once(`warning ${reference}`, async () => warn("LAZARR_UNREADABLE", message));
      return undefined;
    }
  }

  #once<T>(key: string, make: () => Promise<T>): Promise<T> {
    if (!this.#cache.has(key)) this.#cache.set(key, make());
    return this.#cache.get(key) as Promise<T>;
  }
}
