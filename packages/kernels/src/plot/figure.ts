import { writeFile } from "node:fs/promises";
import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import { inspect } from "node:util";
import { LazarrError, printable } from "#native";
import { invalid, quote } from "../check/errors.js";
import { JUPYTER_DISPLAY } from "../display/card.js";

/** A picture of an array. A notebook shows it. */
export class Figure {
  readonly #svg: string;
  readonly #description: string;

  /** @internal */
  constructor(svg: string, description: string) {
    this.#svg = svg;
    this.#description = printable(description);
  }

  /** An SVG document that needs no other file, and holds no script. */
  toSVG(): string {
    return this.#svg;
  }

  /** Writes the SVG to a file, whose name must end in ".svg". */
  async save(path: string | { readonly href: string }): Promise<void> {
    const file = path instanceof URL ? fileURLToPath(path) : path;
    if (typeof file !== "string" || extname(file).toLowerCase() !== ".svg")
      throw invalid(
        `a figure is saved as SVG, so the path must end in ".svg", unlike ${quote(file)}`,
      );
    try {
      await writeFile(file, this.#svg);
    } catch (cause) {
      const message = `cannot write ${quote(file)}: ${(cause as Error).message}`;
      throw new LazarrError("IO", message, { cause });
    }
  }

  /** What it shows, in a line. */
  toString(): string {
    return `Figure: ${this.#description}`;
  }

  /** @internal */
  [inspect.custom](): string {
    return this.toString();
  }

  /** @internal */
  [JUPYTER_DISPLAY](): Record<"text/plain" | "image/svg+xml", string> {
    return { "text/plain": this.toString(), "image/svg+xml": this.#svg };
  }
}
