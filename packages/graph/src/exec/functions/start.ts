// Starts the threads that load the user's modules.

import { type MessagePort, Worker, workerData } from "node:worker_threads";
import { packagePath } from "#kernels";

/** A small young generation keeps a thread's garbage within what the plan allows for it. */
const YOUNG_MEGABYTES = 12;

export const startThread = (script: string, data: object = {}, transferList: MessagePort[] = []) =>
  new Worker(packagePath(script), {
    workerData: { ...data, isLazarrFunctionThread: true },
    transferList,
    // The program's own flags, such as --input-type, may not suit the script.
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_MEGABYTES },
  });

export const isFunctionThread = () => workerData?.isLazarrFunctionThread === true;
