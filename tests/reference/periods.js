// The slow twin of `resample`. It walks through the calendar a day at a time, asks `Intl` what the
// clocks read, and compares each time with each edge. All times are minutes since 2000-01-01.

export const DAY = 1440;
const EPOCH = Date.UTC(2000, 0, 1);
const WEEKDAY_OF_EPOCH = 5;

const usual = (february) => [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const MONTH_LENGTHS = {
  standard: (year) => usual(year % 4 === 0 ? 29 : 28),
  noleap: () => usual(28),
  all_leap: () => usual(29),
  "360_day": () => Array(12).fill(30),
};

/** For each calendar, the days of 2000 to 2029. */
const DAYS = Object.fromEntries(
  Object.entries(MONTH_LENGTHS).map(([calendar, lengthsIn]) => [
    calendar,
    Array.from({ length: 30 }, (_, year) => lengthsIn(2000 + year))
      .flatMap((lengths) => lengths.map((length, month) => ({ length, month })))
      .flatMap(({ length, month }) =>
        Array.from({ length }, (_, day) => ({ month, first: day === 0, last: day === length - 1 })),
      ),
  ]),
);

export const minutesOf = (text) => (Date.parse(`${text}Z`) - EPOCH) / 60_000;

const formats = new Map();

function clockAt(time, timeZone = "+00:00") {
  const fixed = /^([+-])(\d\d):(\d\d)$/.exec(timeZone);
  if (fixed) return time + Number(`${fixed[1]}1`) * (60 * fixed[2] + Number(fixed[3]));
  const style = { timeZone, dateStyle: "short", timeStyle: "short" };
  if (!formats.has(timeZone)) formats.set(timeZone, new Intl.DateTimeFormat("sv-SE", style));
  const text = formats.get(timeZone).format(EPOCH + Math.floor(time) * 60_000);
  return minutesOf(text.replace(" ", "T"));
}

/** The first half hour at which the clocks read `clock` or later. */
function firstAt(clock, timeZone) {
  const offsets = [-2 * DAY, 2 * DAY].map((away) => clockAt(clock + away, timeZone) - clock - away);
  let time = clock - Math.max(...offsets);
  while (clockAt(time, timeZone) < clock) time += 30;
  return time;
}

/** Edges, each with the time that labels it, from before the first time to after the last. */
function edgesOf(period, { offset = 0, closed, timeZone, calendar }, first, last) {
  const firstDay = Math.floor(clockAt(first, timeZone) / DAY);
  const edges = [];
  const isDone = () => edges.at(-1)?.time > last;
  if (period.minutes) {
    let time = firstAt(firstDay * DAY, timeZone) + offset;
    while (time >= first) time -= period.minutes;
    for (; !isDone(); time += period.minutes) edges.push({ time, mark: time });
    return edges;
  }
  const isMarked = (day) =>
    period.months
      ? period.months.includes(DAYS[calendar][day].month) &&
        DAYS[calendar][day][period.byEnd ? "last" : "first"]
      : [undefined, (day + WEEKDAY_OF_EPOCH) % 7].includes(period.weekday);
  const move = (from, direction) => {
    let day = from;
    for (let left = period.count; left > 0; left -= Number(isMarked(day))) day += direction;
    return day;
  };
  let day = firstDay;
  if (closed === "right" && (period.months || period.byEnd)) {
    while (!isMarked(day)) day++;
    day = move(day, -1);
  } else {
    while (!isMarked(day)) day--;
    while (firstAt(day * DAY + offset, timeZone) >= first) day = move(day, -1);
  }
  const extra = period.byEnd && closed === "right" ? DAY : 0;
  for (; !isDone(); day = move(day, 1)) {
    const [time, mark] = [extra, 0].map((more) => firstAt(day * DAY + offset + more, timeZone));
    if (time !== edges.at(-1)?.time) edges.push({ time, mark });
  }
  return edges;
}

/**
 * The label of each period, and the positions of its times. `period` is `{ minutes }`, or `count`
 * steps between days: all days, those of a `weekday`, or the first days of `months`. With `byEnd`
 * those days end their steps, and are the months' last.
 */
export function slowPeriods(times, period, options) {
  const usual = period.byEnd ? "right" : "left";
  const { closed = usual, label = usual } = options;
  const known = times.filter((time) => !Number.isNaN(time));
  const edges = edgesOf(period, { ...options, closed }, Math.min(...known), Math.max(...known));
  const holdsRight = closed === "right" && !period.byEnd;
  const periods = edges.slice(1).map((right, at) => {
    const [from, to] = [edges[at].time, right.time];
    const holds = (time) => (holdsRight ? from < time && time <= to : from <= time && time < to);
    return {
      label: (label === "left" ? edges[at] : right).mark,
      members: [...times.keys()].filter((position) => holds(times[position])),
    };
  });
  // pandas keeps the empty periods at the ends of months that are closed on the right.
  if (holdsRight && period.months) return periods;
  const isFilled = ({ members }) => members.length > 0;
  return periods.slice(periods.findIndex(isFilled), periods.findLastIndex(isFilled) + 1);
}
