export const SHARDING = "sharding_indexed";

/** A codec's name without the prefixes and old spellings that other writers have used for it. */
export const plainName = (name: string) =>
  name
    .replace(/^(numcodecs\.|https:\/\/codec\.zarrs\.dev\/\w+\/)/, "")
    .replace(/^endian$/, "bytes");
