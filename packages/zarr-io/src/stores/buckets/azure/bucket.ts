// Settles from the options and the environment how a container of Azure Blob Storage is reached.
import { invalid } from "#kernels";
import { variable } from "../../credentials/environment.js";
import { tokenCredentials } from "../../credentials/token.js";
import { fixedCredentials, type Secret } from "../../secrets.js";
import { requestSettings, type StorageSettings } from "../../settings.js";
import { type BucketSetup, checkEndpoint } from "../service.js";

/** What the environment says of a storage account. */
interface Account {
  readonly name?: string;
  readonly endpoint?: string;
  readonly key?: string;
  readonly sas?: string;
}

function endpointOf(name: string | undefined, protocol = "https", suffix = "core.windows.net") {
  if (name === undefined) return undefined;
  if (!/^[a-z\d]+$/.test(name)) throw invalid("an Azure account's name has only a-z and digits");
  return `${protocol}://${name}.blob.${suffix}`;
}

function accountInConnectionString(text: string): Account {
  const fields = new Map(
    text.split(";").map((field) => {
      const [name, ...value] = field.split("=");
      return [name.trim().toLowerCase(), value.join("=").trim() || undefined];
    }),
  );
  const name = fields.get("accountname");
  const endpoint =
    fields.get("blobendpoint") ??
    endpointOf(name, fields.get("defaultendpointsprotocol"), fields.get("endpointsuffix"));
  if (endpoint === undefined) {
    throw invalid("AZURE_STORAGE_CONNECTION_STRING has neither AccountName nor BlobEndpoint");
  }
  return {
    name,
    endpoint,
    key: fields.get("accountkey"),
    sas: fields.get("sharedaccesssignature"),
  };
}

function accountInEnvironment(): Account {
  const connection = variable("AZURE_STORAGE_CONNECTION_STRING");
  if (connection !== undefined) return accountInConnectionString(connection);
  const name = variable("AZURE_STORAGE_ACCOUNT_NAME", "AZURE_STORAGE_ACCOUNT");
  return {
    name,
    endpoint: endpointOf(name),
    key: variable("AZURE_STORAGE_ACCOUNT_KEY", "AZURE_STORAGE_KEY"),
    sas: variable("AZURE_STORAGE_SAS_TOKEN"),
  };
}

/** Azure has the account in the host name, and an emulator has it in the path. Other hosts name none. */
function accountNameIn(endpoint: string): string | undefined {
  const { hostname, pathname } = new URL(endpoint);
  const inHost = /^([a-z\d]+)(-secondary)?\.([\w-]+\.)?blob\./.exec(hostname)?.[1];
  return inHost ?? /^\/([a-z\d]+)$/.exec(pathname)?.[1];
}

/** The environment's secret, unless that is for another account than the endpoint's. */
function secretFor(endpoint: string, { key, sas, ...known }: Account): Secret | undefined {
  const own =
    known.name ?? (known.endpoint && accountNameIn(checkEndpoint(known.endpoint, "Azure")));
  const account = accountNameIn(endpoint) ?? own;
  if (own !== undefined && own !== account) return undefined;
  if (key !== undefined) {
    if (!/^[A-Za-z\d+/]+=*$/.test(key)) throw invalid("an Azure account key must be in base64");
    if (account === undefined)
      throw invalid("an Azure account key needs AZURE_STORAGE_ACCOUNT_NAME");
    return { kind: "accountKey", account, key };
  }
  if (sas === undefined) return undefined;
  const query = sas.trim().replace(/^\?/, "");
  if (!/^[\x21\x24-\x7e]+$/.test(query) || !/(^|&)sig=/.test(query)) {
    throw invalid("an Azure SAS token must be a URL's query, with a sig");
  }
  return { kind: "sas", query };
}

export function azureBucket(name: string, settings: StorageSettings): BucketSetup {
  const { putHeaders, anonymous, token } = settings;
  const needsAccount = settings.endpoint === undefined || !(anonymous || token);
  const account = needsAccount ? accountInEnvironment() : {};
  const stated = settings.endpoint ?? account.endpoint;
  if (stated === undefined) {
    throw invalid(
      "an az: URL needs its storage account. Set AZURE_STORAGE_ACCOUNT_NAME, or give the account's URL as storage.endpoint",
    );
  }
  const endpoint = checkEndpoint(stated, "Azure");
  const own = { name, endpoint, putHeaders, settings: requestSettings(settings) };
  const bucket = { scheme: "az", ...own } as const;
  if (anonymous) return { bucket, credentials: undefined };
  if (token !== undefined) return { bucket, credentials: tokenCredentials(token) };
  const secret = secretFor(endpoint, account);
  const isExposed = secret?.kind === "sas" && endpoint !== account.endpoint?.replace(/\/$/, "");
  return {
    bucket,
    credentials: secret && fixedCredentials(secret),
    unnamedEndpoint: isExposed
      ? "AZURE_STORAGE_ACCOUNT_NAME or AZURE_STORAGE_CONNECTION_STRING"
      : undefined,
  };
}
