// Gives the dates of a dimension another calendar.
import {
  type Coordinate,
  checkOptions,
  checkString,
  invalid,
  mergeAttrs,
  quote,
  suggest,
} from "#kernels";
import {
  CALENDARS,
  type Calendar,
  calendarNamed,
  fieldsOfInstant,
  hasDate,
  instantOfFields,
  isMissingTime,
  NANOSECONDS,
  requireTimeScale,
  TimeScale,
  timeUnitsOf,
  UNIT_NAMES,
} from "#kernels/time";
import { type AxisOption, axisIn, describeAxis } from "../axes.js";
import { remadeAttrs } from "../coordinates/attributes.js";
import { dimensionLabels } from "../coordinates/model.js";
import { shared } from "../coordinates/sharing.js";
import { asPick } from "../coordinates/values.js";
import type { Labelled } from "../labelled.js";
import { selectAlong } from "../shape/selection.js";
import { exactLabels } from "./exact-labels.js";

/** The axis that is named, or else the only one that has dates as labels. */
export function datedAxis(x: Labelled, { axis }: AxisOption): number {
  if (axis !== undefined) return axisIn(x, axis);
  const dated = x.dims.flatMap((name, own) => {
    const labels = dimensionLabels(x, name);
    return labels && timeUnitsOf(labels)?.kind === "date" ? [own] : [];
  });
  if (dated.length === 1) return dated[0];
  throw invalid(
    dated.length === 0
      ? "convertCalendar needs a dimension that has dates as labels"
      : "convertCalendar needs the option axis, since several dimensions have dates as labels",
  );
}

/** The scale in `calendar` with the unit and epoch of `old`, as far as that calendar has them. */
function scaleIn(calendar: Calendar, old: TimeScale): TimeScale {
  const fields = fieldsOfInstant(calendarNamed(old.calendar) as Calendar, old.epoch);
  const epoch = instantOfFields(
    calendar,
    hasDate(calendar, fields) ? fields : { ...fields, day: 1 },
  );
  return new TimeScale(calendar, epoch, UNIT_NAMES.has(old.unit) ? old.unit : NANOSECONDS.day);
}

function converted(labels: Coordinate, calendar: Calendar, where: string) {
  const old = requireTimeScale(labels.attrs, where, "dtype" in labels ? labels.dtype : undefined);
  const kept: number[] = [];
  const instants: (bigint | undefined)[] = [];
  for (let position = 0; position < labels.data.length; position++) {
    const label = labels.data[position] as number;
    const fields = isMissingTime(label) ? undefined : old.toFields(label);
    if (fields && !hasDate(calendar, fields)) continue;
    kept.push(position);
    instants.push(fields && instantOfFields(calendar, fields));
  }
  const scale = scaleIn(calendar, old);
  const attrs = mergeAttrs(remadeAttrs(labels.attrs), scale.toAttrs());
  const values = exactLabels(() => instants, kept.length, scale, labels.dims, attrs);
  return { pick: asPick(Float64Array.from(kept)), coord: { values } };
}

export function convertCalendar(x: Labelled, given: unknown, options: AxisOption): Labelled {
  checkOptions(options, ["axis"], "convertCalendar");
  const name = checkString(given, "the calendar");
  const calendar = calendarNamed(name);
  if (!calendar)
    throw invalid(
      `the calendar ${quote(name)} is unknown. ${suggest(name, [...CALENDARS.keys()])}`,
    );
  const axis = datedAxis(x, options);
  const [dim, where] = [x.dims[axis] as string, describeAxis(x.dims, axis)];
  const labels = dimensionLabels(x, dim);
  if (!labels) throw invalid(`convertCalendar needs dates, but ${where} has no coordinate`);
  if (timeUnitsOf(labels)?.calendar === calendar.name) return x;
  const { pick, coord } = shared(["calendar", labels], () => converted(labels, calendar, where));
  const result = selectAlong(x, axis, pick);
  return { ...result, coords: new Map(result.coords).set(dim, coord) };
}
