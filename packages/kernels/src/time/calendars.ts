export type CalendarName =
  "standard" | "proleptic_gregorian" | "julian" | "noleap" | "all_leap" | "360_day";

/** Months and days count from 1. Years are numbered as in ISO 8601, so there is a year 0. */
export interface CalendarDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

/** Numbers a calendar's days consecutively. In real-world calendars, day 0 is the Unix epoch. */
export interface Calendar {
  readonly name: CalendarName;
  /** A day past the month's end runs on into the next. */
  dayNumber(date: CalendarDate): number;
  dateOf(dayNumber: number): CalendarDate;
}

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];

/** A calendar with the usual months, from the number of each year's first day. */
function withUsualMonths(name: CalendarName, yearStart: (year: number) => number): Calendar {
  const meanYear = (yearStart(400) - yearStart(0)) / 400;
  const dayNumber = ({ year, month, day }: CalendarDate) => {
    const leapDay = month > 2 ? yearStart(year + 1) - yearStart(year) - 365 : 0;
    return yearStart(year) + DAYS_BEFORE_MONTH[month - 1] + leapDay + day - 1;
  };
  const dateOf = (number: number) => {
    let year = Math.floor((number - yearStart(0)) / meanYear) + 1;
    while (yearStart(year) > number) year--;
    let month = Math.min(Math.floor((number - yearStart(year)) / 29) + 1, 12);
    while (dayNumber({ year, month, day: 1 }) > number) month--;
    return { year, month, day: number - dayNumber({ year, month, day: 1 }) + 1 };
  };
  return { name, dayNumber, dateOf };
}

const gregorian = withUsualMonths(
  "proleptic_gregorian",
  (year) =>
    365 * year + Math.ceil(year / 4) - Math.ceil(year / 100) + Math.ceil(year / 400) - 719_528,
);
const julian = withUsualMonths("julian", (year) => 365 * year + Math.ceil(year / 4) - 719_530);
const noLeap = withUsualMonths("noleap", (year) => 365 * (year - 1970));
const allLeap = withUsualMonths("all_leap", (year) => 366 * (year - 1970));

/** The number of the first Gregorian day of the standard calendar. */
export const GREGORIAN_REFORM = gregorian.dayNumber({ year: 1582, month: 10, day: 15 });

/** Julian up to 1582-10-04, and Gregorian from the next day, 1582-10-15. */
const standard: Calendar = {
  name: "standard",
  dayNumber(date) {
    const number = gregorian.dayNumber(date);
    return number >= GREGORIAN_REFORM ? number : julian.dayNumber(date);
  },
  dateOf: (number) => (number >= GREGORIAN_REFORM ? gregorian : julian).dateOf(number),
};

const thirtyDayMonths: Calendar = {
  name: "360_day",
  dayNumber: ({ year, month, day }) => 360 * (year - 1970) + 30 * (month - 1) + day - 1,
  dateOf(number) {
    const years = Math.floor(number / 360);
    const rest = number - 360 * years;
    return { year: 1970 + years, month: Math.floor(rest / 30) + 1, day: (rest % 30) + 1 };
  },
};

/** The calendars, by each name that the CF conventions give them. */
export const CALENDARS: ReadonlyMap<string, Calendar> = new Map([
  ["standard", standard],
  ["gregorian", standard],
  ["proleptic_gregorian", gregorian],
  ["julian", julian],
  ["noleap", noLeap],
  ["365_day", noLeap],
  ["all_leap", allLeap],
  ["366_day", allLeap],
  ["360_day", thirtyDayMonths],
]);

const squeezed = (name: string) => name.toLowerCase().replace(/[\s_-]|(?<=day)s/g, "");

const BY_SQUEEZED_NAME = new Map([...CALENDARS].map(([name, own]) => [squeezed(name), own]));

/** Finds a calendar by its CF name, or by a spelling that files use, such as "no_leap" and "365_days". */
export const calendarNamed = (name: string) => BY_SQUEEZED_NAME.get(squeezed(name));

export function hasDate(calendar: Calendar, date: CalendarDate): boolean {
  if (date.month < 1 || date.month > 12) return false;
  const { year, month, day } = calendar.dateOf(calendar.dayNumber(date));
  return year === date.year && month === date.month && day === date.day;
}
