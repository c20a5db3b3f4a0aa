// Credentials from the AWS SDK's providers, which are loaded only when one is asked.
import { invalid, quote } from "#kernels";
import type { Credentials } from "../secrets.js";
import { awsLease } from "./aws-keys.js";
import { hasProfile, hasProfileFiles, needsInstanceMetadata } from "./aws-profiles.js";
import { variable } from "./environment.js";
import { sharedByDescription } from "./registry.js";
import { sourceFailure } from "./renewed.js";

/** Each renewal makes a new provider that reads the files again, so that no cache gives old keys. */
const FRESH = { ignoreCache: true };

/** `source` names the provider for people. `ask` may depend on nothing else but the environment. */
function fromSdk(source: string, ask: () => Promise<unknown>): Credentials {
  const environment = Object.entries(process.env).filter(([name]) => /^(AWS_|HOME$)/.test(name));
  return sharedByDescription([source, environment], async () => {
    try {
      return awsLease(await ask(), source);
    } catch (error) {
      throw sourceFailure(source, error);
    }
  });
}

/** The SDK's whole chain. It alone may ask an instance's metadata service. */
export function defaultChain(profile: string | undefined): Credentials {
  const source = `the AWS SDK's default chain${profile ? `, with the profile ${JSON.stringify(profile)}` : ""}`;
  return fromSdk(source, async () => {
    // Without this check, the chain would go on to other sources, and so act as someone else.
    if (profile !== undefined) checkExists(profile);
    const { defaultProvider } = await import("@aws-sdk/credential-provider-node");
    return defaultProvider({ ...FRESH, profile })();
  });
}

function checkExists(profile: string): void {
  if (!hasProfile(profile)) throw invalid(`there is no AWS profile ${quote(profile)}`);
}

async function askProfile(profile: string): Promise<unknown> {
  checkExists(profile);
  if (needsInstanceMetadata(profile)) {
    throw invalid(
      `the AWS profile ${quote(profile)} asks an instance's metadata service. To allow that, pass storage: { credentials: "default" }`,
    );
  }
  const { fromIni } = await import("@aws-sdk/credential-provider-ini");
  return fromIni({ ...FRESH, profile })();
}

export const profileCredentials = (profile: string) =>
  fromSdk(`the AWS profile ${JSON.stringify(profile)}`, () => askProfile(profile));

async function askWebIdentity(): Promise<unknown> {
  const { fromTokenFile } = await import("@aws-sdk/credential-provider-web-identity");
  return fromTokenFile()();
}

async function askContainer(): Promise<unknown> {
  const { fromHttp } = await import("@aws-sdk/credential-provider-http");
  return fromHttp()();
}

/** The credentials that the environment offers besides keys, in the SDK's order, if it offers any. */
export function ambientCredentials(): Credentials | undefined {
  const named = variable("AWS_PROFILE");
  if (named !== undefined) return profileCredentials(named);
  const sources = [
    {
      name: "the default AWS profile",
      isThere: hasProfileFiles(),
      ask: () => askProfile("default"),
    },
    { name: "web identity", isThere: variable("AWS_WEB_IDENTITY_TOKEN_FILE"), ask: askWebIdentity },
    {
      name: "the container's role",
      isThere: variable(
        "AWS_CONTAINER_CREDENTIALS_RELATIVE_URI",
        "AWS_CONTAINER_CREDENTIALS_FULL_URI",
      ),
      ask: askContainer,
    },
  ].filter(({ isThere }) => isThere);
  if (sources.length === 0) return undefined;
  return fromSdk(sources.map(({ name }) => name).join(" or "), async () => {
    let failure: unknown;
    for (const { ask } of sources) {
      try {
        return await ask();
      } catch (error) {
        failure = error;
      }
    }
    throw failure;
  });
}
