// New labels for times, in units in which no reader has to round them.
import { type Attrs, type Dims, LazarrError, mergeAttrs, NDArray } from "#kernels";
import { floorDivide, type Instant, NANOSECONDS, NOT_A_TIME, type TimeUnits } from "#kernels/time";
import { unitDividing } from "./conversion.js";

/** Gives the same instants at each call, with undefined for a missing one. */
type Instants = () => Iterable<Instant | undefined>;

const SAFE = BigInt(Number.MAX_SAFE_INTEGER);
const MOST_INT64 = 2n ** 63n - 1n;
const MILLISECOND = 1_000_000n;

const magnitude = (value: bigint) => (value < 0n ? -value : value);
const isFloat64 = (value: bigint) => BigInt(Number(value)) === value;

/** Finds whether floats hold the instants exactly in a scale, the unit that makes them all whole, and their range. */
function survey(instants: Instants, { epoch, unit }: TimeUnits) {
  let [least, greatest]: (Instant | undefined)[] = [];
  let finest = unitDividing([unit]);
  let [areWhole, areFloats] = [true, true];
  for (const instant of instants()) {
    if (instant === undefined) continue;
    const elapsed = instant - epoch;
    if (least === undefined || instant < least) least = instant;
    if (greatest === undefined || instant > greatest) greatest = instant;
    if (elapsed % finest !== 0n) finest = unitDividing([finest, elapsed]);
    areWhole &&= elapsed % unit === 0n && magnitude(elapsed) <= SAFE * unit;
    // A half or a quarter is exact, provided that it still is once it has been made nanoseconds.
    areFloats &&=
      (elapsed * 1024n) % unit === 0n && elapsed % MILLISECOND === 0n && isFloat64(elapsed);
  }
  return {
    fits: areWhole || areFloats,
    finest,
    least: least ?? epoch,
    greatest: greatest ?? epoch,
  };
}

/** The labels keep the scale `like` if floats hold them exactly in it, and else take a finer unit. */
export function exactLabels(
  instants: Instants,
  length: number,
  like: TimeUnits,
  dims: Dims,
  attrs: Attrs,
): NDArray {
  const { fits, finest, least, greatest } = survey(instants, like);
  const exceeds = (scale: TimeUnits, most: bigint) =>
    [least, greatest].some((end) => magnitude(end - scale.epoch) / scale.unit > most);
  let scale = fits ? like : like.rescaled(finest);
  if (!fits && scale.kind === "date" && exceeds(scale, MOST_INT64)) {
    const days = floorDivide(least - scale.epoch, NANOSECONDS.day);
    scale = scale.rescaled(finest, scale.epoch + days * NANOSECONDS.day);
  }
  if (!fits && exceeds(scale, MOST_INT64)) {
    throw new LazarrError("OVERFLOW", "the times span too many nanoseconds for an int64 to count");
  }
  const asFloats = fits || !exceeds(scale, SAFE);
  const data = asFloats ? new Float64Array(length) : new BigInt64Array(length);
  let at = 0;
  for (const instant of instants()) {
    if (instant === undefined) data[at++] = asFloats ? Number.NaN : NOT_A_TIME;
    else data[at++] = asFloats ? scale.fromInstant(instant) : (instant - scale.epoch) / scale.unit;
  }
  const stated = scale.countsLike(like) ? {} : scale.toAttrs();
  const changes = {
    ...stated,
    ...("dtype" in stated && !("dtype" in attrs) ? { dtype: undefined } : {}),
  };
  return new NDArray(data, asFloats ? "float64" : "int64", [length], {
    dims,
    attrs: mergeAttrs(attrs, changes),
  });
}
