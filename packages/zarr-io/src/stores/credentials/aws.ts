// Settles from the options and the environment how requests to S3 are signed.
import { type Credentials, fixedCredentials } from "../secrets.js";
import type { StorageSettings } from "../settings.js";
import { awsLease, awsSecret } from "./aws-keys.js";
import { defaultChain, profileCredentials } from "./aws-sdk.js";
import { asksForDefaultChain, variable } from "./environment.js";
import { sharedByFunction } from "./registry.js";
import { sourceFailure } from "./renewed.js";

/** The SDK's providers keep what they gave until it expires, unless they are given `forceRefresh`. */
type Provider = (options?: { forceRefresh: boolean }) => unknown;

const providerCredentials = sharedByFunction((ask: Provider) => async (refused) => {
  try {
    return awsLease(await (refused ? ask({ forceRefresh: true }) : ask()), "storage.credentials");
  } catch (error) {
    throw sourceFailure("storage.credentials", error);
  }
});

/** The credentials, taken wholly from `settings` or else wholly from the environment. Undefined if neither has any. */
export function awsCredentials(settings: StorageSettings): Credentials | undefined {
  const { accessKeyId, secretAccessKey, sessionToken, credentials, profile } = settings;
  if ((accessKeyId ?? secretAccessKey ?? sessionToken) !== undefined) {
    return fixedCredentials(awsSecret(accessKeyId, secretAccessKey, sessionToken));
  }
  if (typeof credentials === "function") return providerCredentials(credentials);
  if (credentials === "default" || asksForDefaultChain()) return defaultChain(profile);
  if (profile !== undefined) return profileCredentials(profile);
  const [id, secret] = [variable("AWS_ACCESS_KEY_ID"), variable("AWS_SECRET_ACCESS_KEY")];
  if ((id ?? secret) === undefined) return undefined;
  return fixedCredentials(awsSecret(id, secret, variable("AWS_SESSION_TOKEN")));
}
