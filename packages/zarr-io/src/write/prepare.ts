// Checks a write against its target, and gives the steps that begin and finish it.
import { checkChoice, invalid, quote, unrevisedAttrs } from "#kernels";
import { inLanes, Limiter, STORE_LANES } from "../concurrency.js";
import type { ArrayToWrite, PendingWrite, WriteLabels, WriteOptions } from "../contract.js";
import { at } from "../errors.js";
import { gridOf } from "../grid.js";
import { readNode } from "../metadata/documents.js";
import type { Source, WriteMode, ZarrFormat } from "../options.js";
import { checkFormat } from "../read/open.js";
import { childOf, isMemberName, labelOf, nameOf, parentOf } from "../stores/paths.js";
import { resolveTarget } from "../stores/resolve.js";
import type { Place, WritableStore } from "../stores/store.js";
import { arrayNode, publishedNode, specOf } from "./array-spec.js";
import { ArrayWrite } from "./arrays/array-write.js";
import { sharedTarget } from "./arrays/join.js";
import { sinkOf } from "./chunks/sink.js";
import { copyTexts } from "./chunks/text.js";
import { amendAttrs, unlink } from "./groups/amend.js";
import {
  createGroups,
  existingFormat,
  refreshConsolidated,
  sweepTemporaries,
} from "./groups/groups.js";
import { groupChanges } from "./groups/new-group.js";
import { isStored } from "./labels/coordinates.js";
import { GroupLabels } from "./labels/group-labels.js";

const MODES: readonly WriteMode[] = ["create", "overwrite", "resume"];

/** Writes in this process take turns at metadata, since they may share groups and coordinates. */
const turns = new Map<string, { limiter: Limiter; users: number }>();

async function inTurn<T>({ store }: Place, work: () => Promise<T>): Promise<T> {
  const root = await store.locationOf("");
  const turn = turns.get(root) ?? { limiter: new Limiter(1), users: 0 };
  turns.set(root, turn);
  turn.users++;
  try {
    return await turn.limiter.run(work);
  } finally {
    if (--turn.users === 0) turns.delete(root);
  }
}

function checkName(name: string, what: string): void {
  if (!isMemberName(name)) {
    throw invalid(`${quote(name)} cannot be the name of ${what} in a Zarr group`);
  }
}

/** The checks of a write that need neither its arrays nor a look at the store. */
export function checkTarget(target: Source, options: WriteOptions) {
  const mode = checkChoice(options.mode ?? "create", MODES, "mode");
  const asked = checkFormat(options.format);
  const place = resolveTarget(target, options);
  for (const name of place.path === "" ? [] : place.path.split("/")) checkName(name, "a member");
  return { place, mode, asked };
}

async function prepareArray(
  array: ArrayToWrite,
  place: Place<WritableStore>,
  format: ZarrFormat,
  options: WriteOptions & { mode: WriteMode },
) {
  const spec = await at(labelOf(place), () => specOf(array, format, options));
  const grid = gridOf(spec.shape, spec.shards ?? spec.chunks);
  // Version 0.1.0 did not take names for the axes from OME-Zarr, and its writes must still resume.
  const recorded = [spec.dims, spec.dims.map(() => null)].map((dims) =>
    arrayNode({ ...spec, dims, attrs: unrevisedAttrs(spec.attrs) }),
  );
  const plan = { place, node: publishedNode(spec), recorded, grid, source: array.fingerprint };
  const write = await ArrayWrite.prepare(plan, options.mode);
  const shared = await sharedTarget(write, spec, options.codec);
  const copyText = () => array.original && copyTexts(write, spec, array.original);
  return { array, write, spec, copyText, sink: { ...sinkOf(write, spec.shape, spec), shared } };
}

type Prepared = Awaited<ReturnType<typeof prepareArray>>;

async function checkNotRead(place: Place, read: ReadonlySet<string>): Promise<void> {
  if (read.has(await at(labelOf(place), () => place.store.locationOf(place.path)))) {
    throw invalid(`${labelOf(place)}: the expression reads this array, so it cannot be the target`);
  }
}

const forEach = (writes: readonly ArrayWrite[], step: (write: ArrayWrite) => Promise<void>) =>
  inLanes(writes, STORE_LANES, step);

interface Commit {
  readonly coordinates: readonly ArrayWrite[];
  readonly arrays: readonly ArrayWrite[];
  /** Whether a variable that an attribute names is in the group. */
  readonly isPresent: (name: string) => boolean;
  readonly refresh?: (hidden: string[]) => unknown;
}

async function commitAll({ coordinates, arrays, isPresent, refresh }: Commit): Promise<void> {
  const writes = [...coordinates, ...arrays];
  const replaced = writes.filter((write) => write.replacesOld);
  // A reader of consolidated metadata must not open a mixture of old and new chunks.
  if (replaced.length > 0) await refresh?.(replaced.map((write) => nameOf(write.place.path)));
  // Coordinates go last and return first, so no array lacks them.
  for (const write of replaced.toReversed()) await write.replace();
  for (const some of [coordinates, arrays])
    await forEach(some, (write) => write.publish(isPresent));
  await refresh?.([]);
  await forEach(writes, (write) => write.finish());
}

/** The arrays that had a coordinate of this name keep it only if the new array has its values. */
async function displace(
  { array, write }: Prepared,
  group: Place<WritableStore>,
  format: ZarrFormat,
) {
  const node = await at(write.label, () => readNode(write.place));
  if (node && array.values && (await isStored(write.place, node, array.values))) return;
  await unlink(group, format, nameOf(write.place.path));
}

/** The format that a write to `target` would have. */
export async function formatAt(target: Source, options: WriteOptions): Promise<ZarrFormat> {
  const place = resolveTarget(target, options);
  const group = place.path === "" ? undefined : { ...place, path: parentOf(place.path) };
  return (group && (await existingFormat(group))) ?? checkFormat(options.format) ?? 3;
}

/** Checks a write and inspects its target, but changes nothing: the planner may still refuse. */
export async function prepareWrite(
  arrays: readonly ArrayToWrite[],
  target: Source,
  options: WriteOptions,
  labels: WriteLabels = { coordinates: [] },
): Promise<PendingWrite> {
  if (arrays.length === 0 && !labels.dataset) throw invalid("there are no arrays to write");
  const { place, mode, asked } = checkTarget(target, options);
  for (const { name } of arrays) if (name !== undefined) checkName(name, "an array");
  const places = arrays.map(({ name }) => childOf(place, name ?? ""));
  // An array at the root has no group, and so no coordinates.
  const parent = place.path === "" ? undefined : { ...place, path: parentOf(place.path) };
  const group = arrays.some(({ name }) => name === undefined) ? parent : place;
  const format = (group && (await existingFormat(group))) ?? asked ?? 3;

  const read = new Set(arrays.flatMap(({ reads }) => reads.map(({ location }) => location)));
  const prepared: Prepared[] = [];
  await inLanes(arrays.entries(), STORE_LANES, async ([index, array]) => {
    if (mode !== "create") await checkNotRead(places[index], read);
    const encoding = array.encoding ?? options.encoding;
    prepared[index] = await prepareArray(array, places[index], format, {
      ...options,
      encoding,
      mode,
    });
    if (prepared[index].write.displaces) await checkNotRead(places[index], read);
  });
  const writes = prepared.map(({ write }) => write);
  const sinks = prepared.map(({ sink }) => sink);
  const resumedPlan = writes.map((write) => write.resumedPlan).find((plan) => plan !== undefined);
  const beginAll = (plan: unknown) => forEach(writes, (write) => write.begin(plan));
  const copyAllTexts = async () => {
    for (const { spec, copyText } of prepared) if (spec.isText) await copyText();
  };
  if (group === undefined) {
    const isPresent = () => labels.keepsReferences === true;
    const commit = async () => {
      await copyAllTexts();
      await commitAll({ coordinates: [], arrays: writes, isPresent });
    };
    return { sinks, resumedPlan, begin: beginAll, commit };
  }

  const names = places.map(({ path }) => nameOf(path));
  for (const { name, isRequired } of labels.coordinates) {
    if (isRequired) checkName(name, "a coordinate");
  }
  const coordinateNames = labels.coordinates.map(({ name }) => name).filter(isMemberName);
  const mayReplace =
    mode === "overwrite" || writes.some((write) => write.replacesOld && !write.displaces);
  const lookAtGroup = () =>
    new GroupLabels(labels, {
      group,
      format,
      codec: options.codec,
      arrays: new Map(names.map((name, index) => [name, arrays[index]])),
      mayReplace,
    });
  const changesToGroup = async () =>
    labels.dataset ? groupChanges(group, labels.dataset.attrs, mayReplace) : {};
  const refresh = (hidden: string[]) =>
    refreshConsolidated({ group, format, names: [...names, ...coordinateNames], hidden });
  await inTurn(group, async () => {
    await lookAtGroup().settleRequired();
    await changesToGroup();
  });

  return {
    sinks,
    resumedPlan,
    begin: (plan) =>
      inTurn(group, async () => {
        if (mode === "resume") await sweepTemporaries(group, coordinateNames);
        await createGroups(group, format);

        await refresh([]); // It may still list an array that was here once.
        await beginAll(plan);
      }),
    commit: async () => {
      await copyAllTexts();
      await inTurn(group, async () => {
        // The group is looked at again, since another write may have added coordinates meanwhile.
        const found = lookAtGroup();
        const areAllWhole = writes.length > 0 && writes.every((write) => write.isDone);
        const coordinates = await found.stage(!areAllWhole);
        for (const each of prepared) if (each.write.displaces) await displace(each, group, format);
        await found.amend();

        await amendAttrs(group, await changesToGroup());
        await commitAll({
          coordinates,
          arrays: writes,
          isPresent: await found.presentNames(),
          refresh,
        });
      });
    },
  };
}
