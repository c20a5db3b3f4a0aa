// Settles from the options and the environment how an S3 bucket is reached.
import { invalid, quote } from "#kernels";
import { awsCredentials } from "../../credentials/aws.js";
import { ambientCredentials } from "../../credentials/aws-sdk.js";
import { variable } from "../../credentials/environment.js";
import { requestSettings, type StorageSettings } from "../../settings.js";
import { type BucketSetup, checkEndpoint } from "../service.js";

export const isRegion = (name: string) => /^[\w-]{1,64}$/.test(name);

function checkVirtualHost(name: string, endpoint: string | undefined): void {
  if (!/^[a-z\d-]+(\.[a-z\d-]+)*$/.test(name)) {
    throw invalid(`the bucket ${quote(name)} cannot be part of a host name, as "virtual" needs`);
  }
  if (endpoint !== undefined && /^\[|^[\d.]+$/.test(new URL(endpoint).hostname)) {
    throw invalid('addressing: "virtual" needs an endpoint with a host name, not an IP address');
  }
}

export function s3Bucket(name: string, settings: StorageSettings): BucketSetup {
  const { addressing, requesterPays, putHeaders, anonymous } = settings;
  const stated = settings.endpoint ?? variable("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL");
  const endpoint = stated === undefined ? undefined : checkEndpoint(stated, "S3");
  const region = settings.region ?? variable("AWS_REGION", "AWS_DEFAULT_REGION") ?? "us-east-1";
  if (!isRegion(region)) throw invalid(`${quote(region)} is not an S3 region`);
  if (addressing === "virtual") checkVirtualHost(name, endpoint);
  const credentials = anonymous ? undefined : awsCredentials(settings);
  const needsChecksums = Object.keys(putHeaders ?? {}).some((own) => own.includes("object-lock"));
  const own = { name, endpoint, region, addressing, requesterPays, putHeaders, needsChecksums };
  return {
    bucket: { scheme: "s3", ...own, settings: requestSettings(settings) },
    credentials,
    fallback: anonymous || credentials ? undefined : ambientCredentials(),
  };
}
