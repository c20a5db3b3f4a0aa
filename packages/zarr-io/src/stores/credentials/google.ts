// Settles from the options and the environment how requests to Google Cloud Storage are authorised.
import { Buffer } from "node:buffer";
import { createSign } from "node:crypto";
import { readFile } from "node:fs/promises";
import { invalid, LazarrError, within } from "#kernels";
import { HttpClient } from "../http/client.js";
import { describeReply, textOf } from "../http/replies.js";
import { type Credentials, fixedCredentials } from "../secrets.js";
import { checkStorage, type StorageSettings } from "../settings.js";
import { variable } from "./environment.js";
import { sharedByDescription } from "./registry.js";
import { type Lease, leaseOf } from "./renewed.js";
import { bearer, tokenCredentials } from "./token.js";

const FILE_VARIABLE = "GOOGLE_APPLICATION_CREDENTIALS";
const TOKEN_VARIABLE = "GOOGLE_OAUTH_ACCESS_TOKEN";
const TOKEN_URL = "https://oauth2.googleapis.com/token";
const SCOPE = "https://www.googleapis.com/auth/devstorage.read_write";
const ASSERTION_SECONDS = 3600;

type Fields = Record<string, unknown>;

/** Parses JSON, and gives no fields if that fails. The parser's error is dropped, since it quotes the secret text. */
function fieldsOf(text: string): Fields {
  try {
    return Object(JSON.parse(text));
  } catch {
    return {};
  }
}

function textField(file: Fields, name: string): string {
  const value = file[name];
  if (typeof value !== "string") throw invalid(`the file has no ${name}`);
  return value;
}

/** A signed JSON Web Token, in which a service account asks for access. */
function assertionOf(file: Fields, audience: string): string {
  const iat = Math.floor(Date.now() / 1000);
  const iss = textField(file, "client_email");
  const claims = { iss, scope: SCOPE, aud: audience, iat, exp: iat + ASSERTION_SECONDS };
  const signed = [{ alg: "RS256", typ: "JWT", kid: file.private_key_id }, claims]
    .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
    .join(".");
  const key = textField(file, "private_key");
  try {
    return `${signed}.${createSign("RSA-SHA256").update(signed).sign(key, "base64url")}`;
  } catch {
    throw invalid("the file's private_key is not an RSA key");
  }
}

function grantOf(file: Fields, url: string): Record<string, string> {
  if (file.type === "service_account") {
    const assertion = assertionOf(file, url);
    return { grant_type: "urn:ietf:params:oauth:grant-type:jwt-bearer", assertion };
  }
  if (file.type !== "authorized_user") {
    throw new LazarrError(
      "UNSUPPORTED",
      "the file is neither a service account's key nor a user's login. For other kinds, pass storage.token",
    );
  }
  const names = ["client_id", "client_secret", "refresh_token"];
  const login = Object.fromEntries(names.map((name) => [name, textField(file, name)]));
  return { grant_type: "refresh_token", ...login };
}

/** Exchanges what is in a credentials file for an access token. */
async function leaseFromFile(path: string): Promise<Lease> {
  const text = await readFile(path, "utf8").catch((error) => {
    throw new LazarrError("IO", `the file cannot be read: ${error.code}`);
  });
  const file = fieldsOf(text);
  const url = file.token_uri === undefined ? TOKEN_URL : textField(file, "token_uri");
  if (!/^https?:\/\//.test(url) || !URL.canParse(url)) throw invalid("its token_uri is not a URL");
  const reply = await new HttpClient(checkStorage()).send({
    method: "POST",
    url,
    headers: { "content-type": "application/x-www-form-urlencoded" },
    body: [Buffer.from(String(new URLSearchParams(grantOf(file, url))))],
  });
  const { access_token: token, expires_in: seconds, error } = fieldsOf(textOf(reply));
  if (reply.status === 200) {
    const expiresAt = Date.now() + 1000 * (Number(seconds) || ASSERTION_SECONDS);
    return leaseOf(bearer(token, "the server"), expiresAt);
  }
  const reason = /^[a-z_]{1,40}$/.test(String(error ?? "")) ? ` (${error})` : "";
  throw new LazarrError("IO", `no token was given for it: ${describeReply(reply)}${reason}`);
}

/** Undefined where there are none. */
export function googleCredentials({ token }: StorageSettings): Credentials | undefined {
  if (token !== undefined) return tokenCredentials(token);
  const [fixed, path] = [variable(TOKEN_VARIABLE), variable(FILE_VARIABLE)];
  if (fixed !== undefined) return fixedCredentials(bearer(fixed, TOKEN_VARIABLE));
  if (path === undefined) return undefined;
  return sharedByDescription([FILE_VARIABLE, path], () =>
    leaseFromFile(path).catch((error) => {
      throw within(FILE_VARIABLE, error);
    }),
  );
}
