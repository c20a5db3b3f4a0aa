export const SHARDING = "sharding_indexed";

/** Other writers have used these names for the same codecs. */
export const plainName = (name: string) =>
  name
    .replace(/^(numcodecs\.|https:\/\/codec\.zarrs\.dev\/\w+\/)/, "")
    .replace(/^endian$/, "bytes");
