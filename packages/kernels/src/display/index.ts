// `#kernels/display`: how values, tables and cards are shown in a terminal and in a notebook.
export * from "./card.js";
export * from "./facts.js";
export * from "./markup.js";
export * from "./text.js";
export * from "./words.js";
