// Text in a picture. No font is at hand, so its width is estimated.
import { type Markup, markup } from "../../display/markup.js";
import { shortened } from "../../display/words.js";
import type { Tick, Ticker } from "../scales/ticks.js";
import type { Extent } from "../values.js";

export const FONT_SIZE = 11;
export const [INK, FAINT_INK] = ["#1c2430", "#5b6470"];

const CHARACTER_WIDTH = 0.6;

export const widthOf = (text: string, size = FONT_SIZE) => text.length * CHARACTER_WIDTH * size;

export const widestOf = (ticks: readonly Pick<Tick, "text">[]) =>
  Math.max(0, ...ticks.map(({ text }) => widthOf(text)));

/** Cut to fit in `pixels`. */
export const fitted = (text: string, pixels: number, size = FONT_SIZE) =>
  shortened(text, Math.max(2, Math.floor(pixels / widthOf("x", size))));

/** Text that reads upwards, centred on a point. */
export const uprightText = (text: string, x: number, y: number, room: number): Markup =>
  markup`<text transform="translate(${x} ${y}) rotate(-90)" text-anchor="middle">${fitted(text, room)}</text>`;

/** As many ticks as fit along `pixels` without their texts touching. */
export function fittingTicks(ticker: Ticker, extent: Extent, pixels: number, isUpright: boolean) {
  const scale = pixels / (extent[1] - extent[0]);
  const sizeOf = ({ text }: Tick) => (isUpright ? FONT_SIZE + 4 : widthOf(text) + 14);
  const haveRoom = (ticks: readonly Tick[]) =>
    ticks.slice(1).every((tick, at) => {
      const distance = (tick.position - ticks[at].position) * scale;
      return distance >= (sizeOf(tick) + sizeOf(ticks[at])) / 2;
    });
  let most = Math.max(Math.round(pixels / (isUpright ? 42 : 64)), 3);
  // A reader needs two ticks to tell the scale.
  while (most < 8 && ticker(extent[0], extent[1], most).length < 2) most++;
  for (let count = most; count >= 1; count--) {
    const ticks = ticker(extent[0], extent[1], count);
    if (haveRoom(ticks)) return ticks;
  }
  return ticker(extent[0], extent[1], 1).slice(0, 1);
}
