// Settles from the options and the environment how a bucket is reached.
import { invalid, quote } from "#kernels";
import { isHeaderValue, type StorageSettings } from "./settings.js";

/** Plain data, which no longer depends on the environment. */
export interface S3Bucket {
  readonly name: string;
  /** Undefined for Amazon's own. */
  readonly endpoint: string | undefined;
  readonly region: string;
  readonly credentials: Credentials | undefined;
  readonly settings: StorageSettings;
}

export interface Credentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
}

const variable = (name: string) => process.env[name] || undefined;
export const isRegion = (name: string) => /^[\w-]{1,64}$/.test(name);

/** All from `storage`, or else all from the environment; undefined where neither has any. */
function credentialsOf(settings: StorageSettings): Credentials | undefined {
  if (settings.anonymous) return undefined;
  const given = settings.accessKeyId ?? settings.secretAccessKey ?? settings.sessionToken;
  const [accessKeyId, secretAccessKey, sessionToken] =
    given === undefined
      ? ["AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN"].map(variable)
      : [settings.accessKeyId, settings.secretAccessKey, settings.sessionToken];
  if (given === undefined && (accessKeyId ?? secretAccessKey) === undefined) return undefined;
  if (!accessKeyId || !secretAccessKey) {
    throw invalid("S3 needs both an access key id and a secret access key, or neither");
  }
  if (!isHeaderValue(accessKeyId) || !isHeaderValue(sessionToken ?? "")) {
    throw invalid("an S3 access key id or session token must be one line of text");
  }
  return { accessKeyId, secretAccessKey, sessionToken };
}

function endpointOf(settings: StorageSettings): string | undefined {
  const text = settings.endpoint ?? variable("AWS_ENDPOINT_URL_S3") ?? variable("AWS_ENDPOINT_URL");
  if (text === undefined) return undefined;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url === undefined || !/^https?:$/.test(url.protocol) || url.username || url.search) {
    throw invalid("the S3 endpoint must be an http: or https: URL without a login or a query");
  }
  return url.origin + url.pathname.replace(/\/$/, "");
}

export function s3Bucket(name: string, settings: StorageSettings): S3Bucket {
  if (!/^[a-z0-9][\w.-]*$/i.test(name)) throw invalid("the s3: URL has no valid bucket name");
  const endpoint = endpointOf(settings);
  const region =
    settings.region ?? variable("AWS_REGION") ?? variable("AWS_DEFAULT_REGION") ?? "us-east-1";
  if (!isRegion(region)) throw invalid(`${quote(region)} is not an S3 region`);
  return { name, endpoint, region, credentials: credentialsOf(settings), settings };
}
