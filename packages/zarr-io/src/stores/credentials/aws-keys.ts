import { invalid } from "#kernels";
import type { Secret } from "../secrets.js";
import { isHeaderValue } from "../settings.js";
import { type Lease, leaseOf } from "./renewed.js";
import { expiryOf } from "./token.js";

export function awsSecret(accessKeyId: unknown, secretAccessKey: unknown, token: unknown): Secret {
  if (!accessKeyId || !secretAccessKey || typeof secretAccessKey !== "string") {
    throw invalid("S3 needs both an access key id and a secret access key, or neither");
  }
  const sessionToken = token ?? "";
  if (!isHeaderValue(accessKeyId) || !isHeaderValue(sessionToken)) {
    throw invalid("an S3 access key id or session token must be one line of text");
  }
  return { kind: "aws", accessKeyId, secretAccessKey, sessionToken };
}

/** Makes a lease of what a credential provider, such as the AWS SDK's, has given. `source` names the provider. */
export function awsLease(given: unknown, source: string): Lease {
  const { accessKeyId, secretAccessKey, sessionToken, expiration } = Object(given);
  if (!accessKeyId || !secretAccessKey) {
    throw invalid(`${source} must give an object with accessKeyId and secretAccessKey`);
  }
  const secret = awsSecret(accessKeyId, secretAccessKey, sessionToken);
  return leaseOf(secret, expiration ? expiryOf(expiration, source) : undefined);
}
