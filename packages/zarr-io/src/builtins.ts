// Modules of Node's that take long to load, and that most programs never need.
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
export const https = onFirstUse<typeof import("node:https")>("node:https");
export const zlib = onFirstUse<typeof import("node:zlib")>("node:zlib");
