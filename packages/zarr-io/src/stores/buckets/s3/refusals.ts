// What S3's refusals say about the bucket and the credentials.
import { errorCodeOf, type Reply, textOf } from "../../http/replies.js";
import type { Bucket } from "../../recipe.js";
import { textsOf } from "../xml.js";
import { isRegion } from "./bucket.js";

/** Keys that were replaced are refused as unknown, and so are expired ones by some services. */
const EXPIRY_CODES = [
  ...["ExpiredToken", "ExpiredTokenException", "TokenRefreshRequired"],
  ...["InvalidToken", "InvalidTokenId", "InvalidAccessKeyId"],
];

/** The answer to HEAD has no body, and so no code. */
export const saysExpired = (reply: Reply) =>
  EXPIRY_CODES.includes(errorCodeOf(reply) ?? "") ||
  (reply.status === 400 && reply.body.length === 0);

/** The bucket's own region, if the reply names it in a header, a field, a host name or a sentence. */
export function regionIn(reply: Reply): string | undefined {
  const xml = reply.status === 404 ? "" : textOf(reply);
  const [host = ""] = textsOf(xml, "Endpoint");
  const region =
    reply.headers["x-amz-bucket-region"] ??
    textsOf(xml, "Region")[0] ??
    /(?:^|\.)s3[.-]([a-z]{2}(?:-[a-z]+)+-\d+)\.amazonaws\.com/.exec(host)?.[1] ??
    /The ([a-z\d-]+) location constraint is incompatible/.exec(xml)?.[1];
  return region !== undefined && region !== "unspecified" && isRegion(region) ? region : undefined;
}

/** A bucket with Object Lock takes no upload without a checksum. */
export const asksForChecksum = (reply: Reply) =>
  (reply.status === 400 || reply.status === 411) && /Content-?MD5/i.test(textOf(reply));

export function s3Advice(reply: Reply, isSigned: boolean, bucket: Bucket): string | undefined {
  const code = errorCodeOf(reply) ?? "";
  if (reply.status === 403 && !isSigned) {
    return bucket.settings.anonymous
      ? "The request was not signed, since storage.anonymous is set"
      : 'The request was not signed. If the bucket is not public, give keys, a profile or storage: { credentials: "default" }';
  }
  if (/Expired|Refresh/.test(code)) {
    return "The credentials have expired. Those from storage.credentials or a profile are renewed";
  }
  const hasEncryption = "x-amz-server-side-encryption" in bucket.settings.headers;
  if (reply.status === 400 && hasEncryption) {
    return "Reads must not have the headers for encryption, so give those in storage.putHeaders";
  }
  if (/PathStyle|SecondLevelDomain|InvalidVirtualHost/.test(code)) {
    return 'This service needs storage: { addressing: "virtual" }';
  }
  if (code === "AccessDenied" && !bucket.requesterPays) {
    return "The credentials lack this right, or the bucket needs storage: { requesterPays: true }";
  }
  return undefined;
}
