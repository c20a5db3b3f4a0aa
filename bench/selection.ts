/**
 * Whether any of `selectors` picks the row `name`; all rows if there are none. A selector is parts
 * joined by slashes, each of which must be a part of the name. A part may list alternatives with
 * commas, and `*` stands for any text.
 */
export function isSelected(selectors: readonly string[], name: string): boolean {
  const parts = name.split("/");
  const isPresent = (wanted: string) => parts.some((part) => patternOf(wanted).test(part));
  return selectors.length === 0 || selectors.some((one) => one.split("/").every(isPresent));
}

function patternOf(part: string): RegExp {
  const escaped = part.replace(/[^\w*,]/g, "\\$&");
  return new RegExp(`^(${escaped.replaceAll("*", ".*").replaceAll(",", "|")})$`);
}
