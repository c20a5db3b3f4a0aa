// Checks a write against its target, and gives the steps that begin and finish it.

import { invalid, unrevisedAttrs, warnOnce } from "#kernels";
import { inLanes, STORE_LANES } from "../concurrency.js";
import type {
  ArrayToWrite,
  PendingWrite,
  PresentSources,
  WriteLabels,
  WriteOptions,
} from "../contract/writes.js";
import { at } from "../errors.js";
import { gridOf } from "../grid.js";
import { readNode } from "../metadata/documents.js";
import { grownFrom } from "../metadata/write-record.js";
import type { Source, WriteMode, ZarrFormat } from "../options.js";
import { childOf, isMemberName, labelOf, nameOf } from "../stores/paths.js";
import { widerTargets } from "../stores/resolve.js";
import type { Place, WritableStore } from "../stores/store.js";
import { arrayNode, publishedNode, specOf } from "./array-spec.js";
import { ArrayWrite } from "./arrays/array-write.js";
import { sharedTarget } from "./arrays/join.js";
import { sinkOf } from "./chunks/sink.js";
import { copyTexts } from "./chunks/text.js";
import { Claim } from "./claims/claim.js";
import type { Commit } from "./commit.js";
import { commitAll, forEach } from "./commit.js";
import { flushMetadata } from "./durability.js";
import { amendAttrs, unlink } from "./groups/amend.js";
import {
  createGroups,
  refreshConsolidated,
  sweepMemberClaims,
  sweepTemporaries,
  withinOutermostGroup,
} from "./groups/groups.js";
import { groupChanges } from "./groups/new-group.js";
import { type GroupClaims, inTurn, whileGroupClaimed } from "./groups/turns.js";
import type { LabelTarget } from "./labels/checks.js";
import { isStored } from "./labels/coordinates.js";
import { GroupLabels } from "./labels/group-labels.js";
import { checkLetterCase } from "./letter-case.js";
import { checkName, checkTarget, formatOfWrite, groupAround } from "./target.js";
import type { PendingUpdate } from "./updates/array-update.js";
import { arrayUpdate } from "./updates/array-update.js";

async function prepareArray(
  array: ArrayToWrite,
  place: Place<WritableStore>,
  format: ZarrFormat,
  options: WriteOptions & { mode: WriteMode },
  appended: WriteLabels["appended"],
) {
  const spec = await at(labelOf(place), () => specOf(array, format, options));
  const grid = array.isTemplate ? undefined : gridOf(spec.shape, spec.shards ?? spec.chunks);
  // The first release did not take names for the axes from OME-Zarr, and its writes must still resume.
  const recorded = [spec.dims, spec.dims.map(() => null)].map((dims) =>
    arrayNode({ ...spec, dims, attrs: unrevisedAttrs(spec.attrs) }),
  );
  const node = publishedNode(spec);
  const growth =
    appended &&
    grownFrom(undefined, Math.max(spec.dims.indexOf(appended.dim), 0), 0, appended.piece);
  const plan = { place, node, recorded, grid, source: array.fingerprint, growth };
  const write = await ArrayWrite.prepare(plan, options.mode, options.signal);
  const shared = await sharedTarget(write, spec, options.codec);
  const copyText = () => array.original && copyTexts(write, spec, array.original);
  return {
    array,
    write,
    spec,
    node,
    copyText,
    sink: { ...sinkOf(write, spec.shape, spec), shared },
  };
}

type Prepared = Awaited<ReturnType<typeof prepareArray>>;

async function checkNotRead(place: Place, read: ReadonlySet<string>): Promise<void> {
  if (read.has(await at(labelOf(place), () => place.store.locationOf(place.path)))) {
    throw invalid(`${labelOf(place)}: the expression reads this array, so it cannot be the target`);
  }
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

/** xarray opens no group in which an array lacks the names of its dimensions. */
function warnIfUnnamed({ array, spec: { dims, format }, write }: Prepared): void {
  // A copy is no worse than its original.
  if (array.original) return;
  const isNamed = (dim: string | null) => dim !== null;
  if (dims.length === 0 || (format === 2 ? dims.some(isNamed) : dims.every(isNamed))) return;
  warnOnce(
    "LAZARR_UNNAMED_DIMENSIONS",
    `${write.label} has an axis without a name, so xarray will not open its group. Name the axes with rename([…])`,
  );
}

/** The arrays of a write, and the steps that do not depend on whether they are in a group. */
interface Arrays {
  readonly prepared: readonly Prepared[];
  begin(plan: unknown, sources?: readonly (PresentSources | undefined)[]): Promise<void>;
  commit(rest: Pick<Commit, "coordinates" | "isPresent" | "describeGroup">): Promise<void>;
}

/** Checks that the labels fit the group, and gives the steps that store them with the arrays. */
async function inGroup(
  { prepared, begin, commit }: Arrays,
  labels: WriteLabels,
  {
    group,
    format,
    codec,
    mode,
    refresh,
    signal,
  }: Pick<LabelTarget, "group" | "format" | "codec"> &
    Pick<Commit, "refresh"> &
    Pick<WriteOptions, "signal"> & { mode: WriteMode },
): Promise<Pick<PendingWrite, "begin" | "commit">> {
  for (const { name, isRequired } of labels.coordinates) {
    if (isRequired) checkName(name, "a coordinate");
  }
  const writes = prepared.map(({ write }) => write);
  const mayExtend = mode === "update";
  const mayReplace =
    mode === "overwrite" ||
    mayExtend ||
    writes.some((write) => write.replacesOld && !write.displaces);
  const arrays = new Map(prepared.map(({ array, write }) => [nameOf(write.place.path), array]));
  const lookAtGroup = () =>
    new GroupLabels(labels, { group, format, codec, arrays, mayReplace, mayExtend });
  const changesToGroup = async () =>
    labels.dataset ? groupChanges(group, labels.dataset.attrs, mayReplace) : {};
  const first = lookAtGroup();
  await inTurn(group, signal, async () => {
    await first.settleRequired();
    await changesToGroup();
  });

  async function commitWithLabels(claims: GroupClaims): Promise<void> {
    // The group is looked at again, since another write may have added coordinates meanwhile.
    const found = lookAtGroup();
    const areAllWhole =
      mode === "resume" && writes.length > 0 && writes.every((write) => write.isDone);
    const coordinates = await found.stage(!areAllWhole, claims.tryClaim);
    await claims.confirm();
    for (const each of prepared) if (each.write.displaces) await displace(each, group, format);
    await found.amend();
    const changes = await changesToGroup();
    await commit({
      coordinates,
      isPresent: await found.presentNames(),
      describeGroup: () => amendAttrs(group, changes),
    });
  }

  return {
    async begin(plan, sources) {
      const names = coordinateNames(labels);
      await inTurn(group, signal, async () => {
        if (mode === "resume") await sweepTemporaries(group, names);
        await createGroups(group, format);
        await refresh(); // It may still list an array that was here once.
        await begin(plan, sources);
        for (const each of prepared) warnIfUnnamed(each);
      });
      // This may wait for a lease to run out, so it is done outside the turn.
      if (mode === "resume") await sweepMemberClaims(group, names, signal);
    },
    commit: () => whileGroupClaimed(group, first.written, signal, commitWithLabels),
  };
}

const coordinateNames = ({ coordinates }: WriteLabels) =>
  coordinates.map(({ name }) => name).filter(isMemberName);

/** Checks a write and inspects its target, but changes nothing: the planner may still refuse. */
export async function prepareWrite(
  arrays: readonly ArrayToWrite[],
  target: Source,
  options: WriteOptions,
  labels: WriteLabels = { coordinates: [] },
): Promise<PendingWrite> {
  if (arrays.length === 0 && !labels.dataset) throw invalid("there are no arrays to write");
  const { place, mode, isDurable } = checkTarget(target, options);
  for (const { name } of arrays) if (name !== undefined) checkName(name, "an array");
  const groupOf = (own: Place<WritableStore>) =>
    arrays.some(({ name }) => name === undefined) ? groupAround(own) : own;
  // An array at the root has no group, and so no coordinates.
  const group = groupOf(place);
  const members = arrays.map(({ name }) => name ?? nameOf(place.path));
  if (group) await checkLetterCase(group, [...members, ...coordinateNames(labels)]);
  const outerPlace = await withinOutermostGroup(place, widerTargets(target, options));
  const outer = groupOf(outerPlace);
  const format = await formatOfWrite(childOf(place, arrays[0]?.name ?? ""), group, outer, options);

  const read = new Set(arrays.flatMap(({ reads }) => reads.map(({ location }) => location)));
  const prepared: Prepared[] = [];
  await inLanes(arrays.entries(), STORE_LANES, async ([index, array]) => {
    const own = childOf(place, array.name ?? "");
    if (mode !== "create") await checkNotRead(own, read);
    const encoding = array.encoding ?? options.encoding;
    prepared[index] = await prepareArray(
      array,
      own,
      format,
      { ...options, encoding, mode },
      labels.appended,
    );
    if (prepared[index].write.displaces) await checkNotRead(own, read);
  });
  const writes = prepared.map(({ write }) => write);
  const ownName = nameOf(outerPlace.path);
  const names = [...arrays.map(({ name }) => name ?? ownName), ...coordinateNames(labels)];
  const refresh: Commit["refresh"] = async (hidden) => {
    const named = hidden && new Map([...hidden].map(([name, node]) => [name || ownName, node]));
    if (outer) await refreshConsolidated({ group: outer, format, names, hidden: named });
  };

  let claim: Claim | undefined;
  let updates: PendingUpdate[] = [];
  const own: Arrays = {
    prepared,
    begin: (plan, sources) =>
      forEach(writes, (write) => write.begin(plan, sources?.[writes.indexOf(write)])),
    async commit(rest) {
      await claim?.confirm();
      await commitAll({ ...rest, arrays: writes, updates, refresh, isDurable });
    },
  };
  const isPresent = () => labels.keepsReferences === true;
  const steps = group
    ? await inGroup(own, labels, {
        group,
        format,
        codec: options.codec,
        mode,
        refresh,
        signal: options.signal,
      })
    : { begin: own.begin, commit: () => own.commit({ coordinates: [], isPresent }) };

  return {
    sinks: prepared.map(({ sink }) => sink),
    resumedPlan: writes.map((write) => write.resumedPlan).find((plan) => plan !== undefined),
    async claim(signal, waits) {
      claim = await Claim.take(
        writes.map((write) => ({ place: write.place, waits })),
        signal,
      );
      const current = await Promise.all(writes.map((write) => write.confirm()));
      return current.every(Boolean) ? claim.signal : undefined;
    },
    async updates() {
      updates = await Promise.all(
        prepared.map((each) => arrayUpdate({ ...each, shared: each.sink.shared })),
      );
      return updates;
    },
    async begin(plan, sources) {
      for (const [index, write] of writes.entries()) write.checkSources(sources?.[index]);
      await steps.begin(plan, sources);
    },
    async commit() {
      for (const { spec, copyText } of prepared) if (spec.isText) await copyText();
      await steps.commit();
      if (isDurable && outer) await flushMetadata(outer);
    },
    release: async () => claim?.release(),
  };
}
