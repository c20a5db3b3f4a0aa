import { addon } from "#native";

/** The native steps of an external sort. */
export const { makeRun, mergeRuns, listRun, mergeLists } = addon;
