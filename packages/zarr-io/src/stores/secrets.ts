// What proves to a service who is asking. None of it may reach a message, a record or a plan.

export interface AwsKeys {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
}

export type Secret =
  | ({ readonly kind: "aws" } & AwsKeys)
  | { readonly kind: "bearer"; readonly token: string }
  /** An Azure shared access signature: a query, without its question mark. */
  | { readonly kind: "sas"; readonly query: string }
  /** An Azure account's key, in base64. */
  | { readonly kind: "accountKey"; readonly account: string; readonly key: string };

/** For another thread: the secret itself, or the id by which to ask the thread that renews it. */
export type SecretRecipe = { readonly fixed: Secret } | { readonly renewed: string };

/** Gives the secret to sign with. */
export interface Credentials {
  readonly recipe: SecretRecipe;
  /** After the server has refused `refused` as expired, this gives another if there is one. */
  current(refused?: Secret): Promise<Secret>;
}

export const isSameSecret = (a: Secret, b: Secret) =>
  a === b || JSON.stringify(a) === JSON.stringify(b);

export const fixedCredentials = (fixed: Secret): Credentials => ({
  recipe: { fixed },
  current: async () => fixed,
});
