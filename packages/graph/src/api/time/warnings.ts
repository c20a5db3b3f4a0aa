// A plain number beside dates counts their units from their epoch, which is seldom what was meant.

import { type Attrs, warnOnce } from "#kernels";
import { hasEpoch } from "#kernels/time";
import type { Quantity } from "./missing.js";

export function warnIfYear(value: unknown, attrs: Attrs, where: string): void {
  const looksLikeYear = Number.isInteger(value) && Number(value) >= 1000 && Number(value) <= 3000;
  if (!looksLikeYear || !hasEpoch(attrs)) return;
  warnOnce(
    "LAZARR_NUMBER_AS_DATE",
    `${value} beside the dates of ${where} counts ${attrs.units}. For the year, write it as text: "${value}"`,
  );
}

export function warnIfFilledByNumber(value: unknown, attrs: Attrs): void {
  if (!Number.isFinite(value) || !hasEpoch(attrs)) return;
  warnOnce(
    "LAZARR_NUMBER_AS_FILL",
    `missing dates are filled with ${value}, which is a date in ${attrs.units}. Give a Date or an ISO date, or drop the dates from the dataset first`,
  );
}

/**
 * Warns if dates are combined with an array without units. Arithmetic with a plain number drops units, so that
 * array may have been in other units.
 */
export function warnIfUnitless(operands: readonly Quantity[]): void {
  const dates = operands.find(({ attrs }) => hasEpoch(attrs));
  const isBare = ({ node, attrs }: Quantity) =>
    attrs.units === undefined && node.op.kind !== "constant";
  if (dates === undefined || !operands.some(isBare)) return;
  warnOnce(
    "LAZARR_NO_UNITS",
    `an array without units beside dates in ${dates.attrs.units} is taken as it is. If it holds times, state their units with assignAttrs`,
  );
}
