// The script of the thread that `outline.ts` waits for.

import { workerData } from "node:worker_threads";
import { ROUTINES } from "../../ops/function/routines/index.js";
import { failureOf } from "../failures.js";
import { loadExport } from "./modules.js";
import type { ExportOutline, OutlineRequest } from "./outline.js";

const { code, port, done }: OutlineRequest = workerData;

function wake(): void {
  Atomics.store(done, 0, 1);
  Atomics.notify(done, 0);
}

function outlineOf(exported: unknown): ExportOutline {
  const own = Object(exported);
  return {
    kind: "outline",
    isFunction: typeof exported === "function",
    methods: Object.values(ROUTINES)
      .flatMap(({ methods }) => methods)
      .filter((name) => typeof own[name] === "function"),
    dtype: own.dtype === undefined ? undefined : String(own.dtype),
  };
}

process.on("exit", wake);
port.postMessage(await loadExport(code).then(outlineOf).catch(failureOf));
wake();
