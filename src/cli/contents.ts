// What a copy of a store consists of.
import { type Attrs, LazarrError } from "#kernels";
import { type CopySource, joinPath, openOriginal, openOriginals } from "#zarr-io";

/** The parts of a store, each by its path under the source. The path of the source itself is "". */
export interface Contents {
  /** The attributes of each group. Parents come before their children. */
  readonly groups: Map<string, Attrs>;
  /** The arrays to copy, except coordinates that are written with the arrays that use them. */
  readonly arrays: Map<string, CopySource>;
  /** Why each remaining array cannot be copied. */
  readonly leftOut: Map<string, LazarrError>;
}

async function addGroup(contents: Contents, source: string, path: string): Promise<void> {
  const { attrs, arrays, groups } = await openOriginals(source, path);
  contents.groups.set(path, attrs);
  const members = new Map<string, CopySource>();
  for (const [name, array] of arrays) {
    if (array instanceof LazarrError) contents.leftOut.set(joinPath(path, name), array);
    else members.set(name, array);
  }
  // The group's own coordinates of dimensions go with their arrays. All else is copied by itself.
  const carried = new Set<string>();
  for (const [own, array] of members) {
    const coordinates = array.coordinates
      .filter(
        ({ name, original }) =>
          name !== own &&
          array.dims.includes(name) &&
          members.get(name)?.original.node === original.node,
      )
      .map((coordinate) => ({ ...coordinate, bounds: undefined }));
    for (const { name } of coordinates) carried.add(name);
    members.set(own, { ...array, coordinates });
  }
  for (const [name, array] of members) {
    if (!carried.has(name)) contents.arrays.set(joinPath(path, name), array);
  }
  for (const name of groups) await addGroup(contents, source, joinPath(path, name));
}

export async function contentsOf(source: string, kind: "array" | "group"): Promise<Contents> {
  const contents: Contents = { groups: new Map(), arrays: new Map(), leftOut: new Map() };
  if (kind === "group") await addGroup(contents, source, "");
  else contents.arrays.set("", await openOriginal(source));
  return contents;
}
