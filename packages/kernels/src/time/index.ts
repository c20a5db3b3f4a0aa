// `#kernels/time`: calendars, and the CF units of dates and durations.
export * from "./calendars.js";
export * from "./durations.js";
export * from "./instants.js";
export type { TimeSpan } from "./iso.js";
export * from "./scale.js";
export * from "./units.js";
