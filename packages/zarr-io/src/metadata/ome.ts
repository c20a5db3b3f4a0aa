// OME-Zarr names the axes of an image in the attributes of its group.
import { type Dims, isRecord, itemsOf } from "#kernels";
import type { JsonObject } from "./json.js";

const field = (value: unknown, name: string) => (isRecord(value) ? value[name] : undefined);

/** The axes of the group's member `name`, if it is a level of a multiscale image of this rank. */
export function omeAxes(group: JsonObject, name: string, rank: number): Dims | undefined {
  // Version 0.5 has moved the attribute under "ome", and before 0.4 an axis was only a name.
  const image = itemsOf(field(group.ome, "multiscales") ?? group.multiscales).find((own) =>
    itemsOf(field(own, "datasets")).some((level) => field(level, "path") === name),
  );
  const names = itemsOf(field(image, "axes")).map((axis) => field(axis, "name") ?? axis);
  const usable = names.filter((own): own is string => typeof own === "string" && own !== "");
  return rank > 0 && names.length === rank && new Set(usable).size === rank ? usable : undefined;
}
