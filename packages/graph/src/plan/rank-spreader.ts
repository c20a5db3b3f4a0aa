import { inputByGroup, Program } from "#kernels";

/** Gives each row the rank of its entry in a run, taking the entries as labels. */
export const RANK_SPREADER = new Program({ outputs: [inputByGroup(0, "float64")] });
