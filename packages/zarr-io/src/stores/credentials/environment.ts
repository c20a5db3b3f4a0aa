import { invalid } from "#kernels";

/** The first of these variables that is set and not empty. */
export const variable = (...names: string[]) =>
  names.map((name) => process.env[name]).find(Boolean);

/** Whether LAZARR_CREDENTIALS asks for the whole chain of the AWS SDK. */
export function asksForDefaultChain(): boolean {
  const value = variable("LAZARR_CREDENTIALS");
  if (value === undefined || value === "default") return value !== undefined;
  throw invalid('LAZARR_CREDENTIALS must be "default", or not set');
}
