export type * from "./contract.js";
export type * from "./options.js";
export { openArray, openHierarchy } from "./read/open.js";
export { prepareWrite } from "./write/prepare.js";
export { createScratch } from "./write/scratch.js";
