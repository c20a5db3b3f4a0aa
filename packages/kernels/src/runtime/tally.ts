import { addon } from "#native";

/** The two native steps of an external sort. */
export const { makeRun, mergeRuns } = addon;
