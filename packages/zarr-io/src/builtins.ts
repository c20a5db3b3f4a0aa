// Modules that take long to load, and that most programs never need.
import { createRequire } from "node:module";

function onFirstUse<Module>(name: string): () => Module {
  let loaded: Module | undefined;
  return () => {
    // Unlike `import`, this leaves a module's lazy properties alone, one of which loads `fetch`.
    loaded ??= createRequire(import.meta.url)(name) as Module;
    return loaded;
  };
}

export const http = onFirstUse<typeof import("node:http")>("node:http");
export const net = onFirstUse<typeof import("node:net")>("node:net");
export const tls = onFirstUse<typeof import("node:tls")>("node:tls");
export const zlib = onFirstUse<typeof import("node:zlib")>("node:zlib");

/** undici's index takes three times as long to load, and changes what the program's `fetch` runs on. */
export const undiciClient = onFirstUse<typeof import("undici").Client>(
  "undici/lib/dispatcher/client.js",
);
