// Runs expressions into Zarr arrays: gathers their labels, and chooses the kind of write.

import { checkChoice, checkOptions, hasCode, invalid, mergeAttrs, quote, suggest } from "#kernels";
import type { Encoding, ExistingTarget, Source, WriteLabels } from "#zarr-io";
import { openExisting, targetName } from "#zarr-io";
import { joinReports, type Report } from "../../exec/metrics.js";
import { RUN_OPTIONS } from "../../exec/options.js";
import { datasetSubject } from "../dataset/subject.js";
import type { Labelled, Variables } from "../labelled.js";
import { datasetOperand, requireLazy } from "../labelled.js";
import { isScalarOf } from "../shape/joining.js";
import { insertAxis } from "../shape/shaping.js";
import { storedLabels } from "./stored-labels.js";
import { appendEdits, pieceName, sweepRepeated } from "./writing/append.js";
import type { DatasetToZarrOptions, Placement, ToZarrOptions, Written } from "./writing/options.js";
import { encodingsOf, WRITE_OPTIONS, writeSettings, writingOf } from "./writing/options.js";
import type { Edit } from "./writing/patching.js";
import { applyEdits } from "./writing/patching.js";
import { membersOf } from "./writing/piece.js";
import { regionEdits } from "./writing/region.js";
import { anotherWriter, writeWhole } from "./writing/whole.js";

/** How often an append or a region write looks at its target again, because others keep changing it. */
const MOST_ATTEMPTS = 8;

interface Subject {
  /** An array without a name is the target itself. */
  readonly arrays: readonly Written[];
  /** Set if the group as a whole is what is being written. */
  readonly dataset?: Variables;
}

async function writeNew(
  { arrays, dataset }: Subject,
  target: Source,
  options: ToZarrOptions,
  how: { isTemplate?: boolean; appended?: WriteLabels["appended"] } = {},
) {
  const named = new Map(
    arrays.map(({ name, array }) => [name ?? targetName(target, options), array]),
  );
  const { coordinates, attrs, unattached } = await storedLabels(
    named,
    dataset?.frame,
    writeSettings(options),
  );
  const linked = arrays.map((each, index) => ({
    ...each,
    array: { ...each.array, attrs: attrs[index] },
  }));
  const own = dataset && {
    attrs: mergeAttrs(
      dataset.attrs,
      unattached.length > 0 ? { coordinates: unattached.join(" ") } : {},
    ),
  };
  return writeWhole(
    linked,
    { coordinates, dataset: own, appended: how.appended },
    target,
    options,
    how,
  );
}

/** The subject with the dimension `dim`, which one step may have as a scalar coordinate. */
function withDimension(subject: Subject, dim: string): Subject {
  const { arrays, dataset } = subject;
  const all = dataset ? [dataset.frame] : arrays.map(({ array }) => array);
  if (all.some(({ dims }) => dims.includes(dim))) return subject;
  if (!all.some((x) => isScalarOf(x, dim))) {
    throw invalid(
      `there is no dimension ${quote(dim)} to append along. ${suggest(
        dim,
        all.flatMap(({ dims }) => dims.filter((own) => own !== null)),
      )}`,
    );
  }
  if (!dataset)
    return { arrays: arrays.map((own) => ({ ...own, array: insertAxis(own.array, dim, 0) })) };
  const longer = datasetSubject(dataset, (own) => own)
    .over(() => undefined)
    .map((x) => insertAxis(x, dim, 0));
  return {
    dataset: longer,
    arrays: arrays.map((own) => ({
      ...own,
      array: longer.vars.get(own.name as string) as Labelled,
    })),
  };
}

/**
 * Whether an append must create its arrays. It must if some are absent, and any that are present were left half
 * created by an append that was killed.
 */
async function isAbsent(target: ExistingTarget, names: readonly string[]): Promise<boolean> {
  const present = names.filter((name) => target.arrays.has(name));
  if (present.length === names.length) return false;
  return (await Promise.all(present.map((name) => target.isHalfCreated(name)))).every(Boolean);
}

async function changeExisting(
  subject: Subject,
  source: Source,
  options: ToZarrOptions,
): Promise<Report> {
  const settings = writeSettings(options);
  const { append: dim, region, resumeKey, storage } = options;
  const isGroup =
    subject.dataset !== undefined || subject.arrays.some(({ name }) => name !== undefined);
  const arrays = subject.arrays.map((own) => ({
    ...own,
    encoding: own.encoding ?? options.encoding,
  }));
  const created = dim === undefined ? subject : withDimension(subject, dim);
  const look = () => openExisting(source, writingOf(options), isGroup);
  for (let attempt = 1; ; attempt++) {
    const target = await look();
    const members = await membersOf(arrays, subject.dataset?.frame, target.ownName, settings);
    let batches: Edit[][];
    if (dim === undefined) {
      batches = await regionEdits({ target, members, region: region as Placement, settings });
    } else {
      const piece = pieceName(members, dim, resumeKey);
      const names = arrays.map(({ name }) => name ?? target.ownName);
      if (await isAbsent(target, names)) {
        const unreported = { ...options, onReport: undefined };
        const creating = writeNew(created, source, unreported, { appended: { dim, piece } });
        const report = await creating.catch(async (error) => {
          // Another writer may have created the arrays since they were looked for.
          if (!hasCode(error, "ALREADY_EXISTS") || (await isAbsent(await look(), names)))
            throw error;
          throw anotherWriter(target.label);
        });
        await settings.onReport?.(report);
        return report;
      }
      const isDataset = subject.dataset !== undefined;
      batches = [await appendEdits({ target, members, dim, piece, isDataset, settings })];
    }
    const reports: Report[] = [];
    for (const edits of batches) {
      const own = await applyEdits(target, edits, settings, storage);
      if (own === undefined) break;
      reports.push(own);
    }
    if (reports.length === batches.length) {
      const report = reports.length === 1 ? reports[0] : joinReports(reports);
      if (dim !== undefined) await sweepRepeated(target, members, dim, batches[0], settings.signal);
      await settings.onReport?.(report);
      return report;
    }
    if (attempt === MOST_ATTEMPTS) throw anotherWriter(target.label);
  }
}

function write(subject: Subject, target: Source, options: ToZarrOptions): Promise<Report> {
  const changes = options.append !== undefined || options.region !== undefined;
  return (changes ? changeExisting : writeNew)(subject, target, options);
}

export async function writeArrays(
  arrays: readonly Written[],
  target: Source,
  options: ToZarrOptions,
): Promise<Report> {
  writeSettings(options);
  return write({ arrays }, target, options);
}

function subjectOf(dataset: Variables, options: DatasetToZarrOptions): Subject {
  const encodings = encodingsOf(dataset, options);
  return {
    dataset,
    arrays: [...dataset.vars].map(([name, array]) => ({
      name,
      array,
      encoding: encodings.get(name),
    })),
  };
}

export async function writeDataset(
  dataset: Variables,
  target: Source,
  options: DatasetToZarrOptions,
): Promise<Report> {
  writeSettings(options);
  return write(subjectOf(dataset, options), target, { ...options, encoding: undefined });
}

/** Stores the metadata and the coordinates of an array or a dataset, and none of its chunks. */
export async function writeTemplate(
  template: unknown,
  target: Source,
  options: DatasetToZarrOptions,
): Promise<void> {
  const known = [...RUN_OPTIONS, ...WRITE_OPTIONS].filter(
    (name) => !["append", "region", "resumeKey"].includes(name),
  );
  checkOptions(options, known, "create");
  checkChoice(options.mode ?? "create", ["create", "overwrite"], "mode");
  const dataset = datasetOperand(template);
  const subject = dataset
    ? subjectOf(dataset, options)
    : {
        arrays: [
          {
            array: requireLazy(template, "the template"),
            encoding: options.encoding as Encoding | undefined,
          },
        ],
      };
  await writeNew(subject, target, { ...options, encoding: undefined }, { isTemplate: true });
}
