export type * from "./contract.js";
export type * from "./options.js";
