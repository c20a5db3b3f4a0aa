// What a notebook shows: a card whose text takes the page's colour, so that it suits any theme.
import type { Section } from "./facts.js";
import { type Content, markup } from "./markup.js";

/** The method by which Deno's Jupyter kernel asks a value how to show it. */
export const JUPYTER_DISPLAY = Symbol.for("Jupyter.display");

/** One output in several forms, by media type. */
export type MediaBundle = Readonly<Record<"text/plain" | "text/html", string>>;

/** The accent colour. It is of middle lightness, to show on both white and black. */
export const ACCENT = "#2f8fd6";

// Some selectors repeat the class, to outweigh the rules that notebooks have for tables.
const STYLE = markup`<style>
  .lazarr{display:inline-block;box-sizing:border-box;max-width:100%;border:1px solid #8885;
    border-radius:8px;font:13px/1.5 system-ui,sans-serif;text-align:left;overflow-x:auto}
  .lazarr-head{display:flex;flex-wrap:wrap;gap:2px 10px;align-items:baseline;padding:8px 14px;
    background:#8881;border-bottom:1px solid #8884}
  .lazarr-tag{padding:0 8px;border-radius:9px;background:${ACCENT}30}
  .lazarr-aside{margin-left:auto;padding-left:16px;opacity:.75}
  .lazarr-body{display:flex;flex-wrap:wrap;gap:8px 32px;align-items:flex-start;padding:10px 14px}
  .lazarr-body>div{flex:1 1 min-content}
  .lazarr-body>svg{flex:none;max-width:100%;height:auto;overflow:visible}
  .lazarr details+details,.lazarr table+details{margin-top:8px}
  .lazarr summary{display:list-item;cursor:pointer;font-size:12px;opacity:.75}
  .lazarr.lazarr table{margin:0;border:0;border-collapse:collapse;table-layout:auto;
    font:inherit;color:inherit}
  .lazarr.lazarr details table{margin-left:12px}
  .lazarr.lazarr tr,.lazarr.lazarr tbody tr:nth-child(n){background:none;border:0}
  .lazarr.lazarr th,.lazarr.lazarr td{padding:1px 16px 1px 0;border:0;text-align:left;
    vertical-align:top;min-width:0;max-width:40em;overflow-wrap:break-word;
    font-variant-numeric:tabular-nums}
  .lazarr details{min-width:min(22em,70vw)}
  .lazarr.lazarr th{font-weight:600}
  .lazarr.lazarr caption{padding:0;text-align:left;caption-side:top;color:inherit;opacity:.75}
  .lazarr.lazarr .lazarr-values th,.lazarr.lazarr .lazarr-values td{padding:2px 8px;
    text-align:right;white-space:nowrap}
  .lazarr.lazarr .lazarr-values tbody tr:first-child{border-bottom:1px solid #8886}
  .lazarr.lazarr .lazarr-values tbody tr:nth-child(even){background:#8881}
</style>`;

/** A section with more rows than this starts closed. */
const MOST_OPEN_ROWS = 8;

export function sectionMarkup({ title, rows }: Section, open = rows.length <= MOST_OPEN_ROWS) {
  if (rows.length === 0) return "";
  const lines = rows.map(([name, ...given]) => {
    const cells = given.filter((cell) => cell !== "");
    // A row's last cell may take the room of the columns that the row has no use for.
    const spanAt = (column: number) => (column === cells.length - 1 ? given.length - column : 1);
    return markup`<tr><th>${name}</th>
      ${cells.map((cell, column) => markup`<td colspan="${spanAt(column)}">${cell}</td>`)}</tr>`;
  });
  return markup`<details${open ? " open" : ""}><summary>${title}</summary>
    <table>${lines}</table></details>`;
}

export interface Card {
  readonly kind: string;
  readonly tag: string;
  readonly title: string;
  readonly aside?: string;
  /** The card's contents, which are shown side by side where there is room. */
  readonly columns: readonly Content[];
}

/**
 * Renders a card. The classes tex2jax_ignore and mathjax_ignore keep MathJax from typesetting text with dollar signs.
 */
export function bundleOf(
  text: string,
  { kind, tag, title, aside = "", columns }: Card,
): MediaBundle {
  const html = markup`${STYLE}<div class="tex2jax_ignore mathjax_ignore lazarr">
    <div class="lazarr-head"><b>${kind}</b><span class="lazarr-tag">${tag}</span>
      <span>${title}</span><span class="lazarr-aside">${aside}</span></div>
    <div class="lazarr-body">${columns}</div></div>`;
  return { "text/plain": text, "text/html": html.source };
}
