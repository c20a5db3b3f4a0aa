// The parts of d3 that plots use. They load on first use, since most programs draw nothing.
import { createRequire } from "node:module";
import type * as Scales from "d3-scale";
import type * as Schemes from "d3-scale-chromatic";

export const scales = (): typeof Scales => createRequire(import.meta.url)("d3-scale");

export const schemes = (): typeof Schemes => createRequire(import.meta.url)("d3-scale-chromatic");
