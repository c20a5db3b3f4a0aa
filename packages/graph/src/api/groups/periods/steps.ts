// Numbers the days, weeks, months, quarters or years of a calendar.
import { type Calendar, calendarNamed, type TimeScale } from "#kernels/time";
import { weekdayOfDayZero } from "../../time/fields.js";
import type { CalendarPeriod } from "./names.js";

/**
 * The single steps of a period, numbered consecutively. Each has a marked day, which is its first
 * day, or its last if the period `isByEnd`. Days count as the calendar numbers them.
 */
export interface Steps {
  markedDay(step: number): number;
  /** The last step whose marked day is `day` or earlier. */
  lastMarkedBy(day: number): number;
}

export function stepsOf({ kind, step, phase, isByEnd }: CalendarPeriod, scale: TimeScale): Steps {
  // The last day of a step is the day before the first of the next.
  const back = Number(isByEnd);
  if (kind === "days") {
    const origin = phase - weekdayOfDayZero(scale.calendar) - back;
    return {
      markedDay: (index) => origin + index * step,
      lastMarkedBy: (day) => Math.floor((day - origin) / step),
    };
  }
  const calendar = calendarNamed(scale.calendar) as Calendar;
  return {
    markedDay(index) {
      const months = phase + index * step;
      const year = Math.floor(months / 12);
      return calendar.dayNumber({ year, month: months - 12 * year + 1, day: 1 }) - back;
    },
    lastMarkedBy(day) {
      const { year, month } = calendar.dateOf(day + back);
      return Math.floor((12 * year + month - 1 - phase) / step);
    },
  };
}
