// The listings of S3 and Azure are flat enough to need no XML parser.

const ENTITIES = new Map(Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }));

function characterOf(entity: string, numeric: string, name: string): string {
  if (!numeric) return ENTITIES.get(name) ?? entity;
  const point = Number(`0${name}`);
  const isSurrogate = point >= 0xd800 && point < 0xe000;
  return point <= 0x10ffff && !isSurrogate ? String.fromCodePoint(point) : entity;
}

/** The text of each `<tag>`, whatever its attributes. */
export const textsOf = (xml: string, tag: string) =>
  Array.from(xml.matchAll(new RegExp(`<${tag}(?: [^<>/]*)?>([^<]*)</${tag}>`, "g")), ([, text]) =>
    text.replace(/&(#?)(\w+);/g, characterOf),
  );
