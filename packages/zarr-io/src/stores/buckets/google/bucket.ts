// Settles from the options and the environment how a bucket of Google Cloud Storage is reached.
import { invalid } from "#kernels";
import { variable } from "../../credentials/environment.js";
import { googleCredentials } from "../../credentials/google.js";
import { requestSettings, type StorageSettings } from "../../settings.js";
import { type BucketSetup, checkEndpoint } from "../service.js";

export const GOOGLE_ENDPOINT = "https://storage.googleapis.com";

function emulatorEndpoint(): string | undefined {
  const host = variable("STORAGE_EMULATOR_HOST");
  return host === undefined || host.includes("://") ? host : `http://${host}`;
}

function billedProject(): string {
  const project = variable("GOOGLE_CLOUD_QUOTA_PROJECT", "GOOGLE_CLOUD_PROJECT");
  if (project !== undefined) return project;
  throw invalid("storage.requesterPays needs the project to bill, in GOOGLE_CLOUD_PROJECT");
}

export function googleBucket(name: string, settings: StorageSettings): BucketSetup {
  const { requesterPays, putHeaders, anonymous } = settings;
  const stated = settings.endpoint ?? emulatorEndpoint();
  const endpoint = stated === undefined ? undefined : checkEndpoint(stated, "Google");
  const project = requesterPays ? billedProject() : undefined;
  const own = { name, endpoint, project, requesterPays, putHeaders };
  const credentials = anonymous ? undefined : googleCredentials(settings);
  const isNamed = [undefined, GOOGLE_ENDPOINT, emulatorEndpoint()?.replace(/\/$/, "")].includes(
    endpoint,
  );
  return {
    bucket: { scheme: "gs", ...own, settings: requestSettings(settings) },
    credentials,
    unnamedEndpoint: credentials && !isNamed ? "STORAGE_EMULATOR_HOST" : undefined,
  };
}
