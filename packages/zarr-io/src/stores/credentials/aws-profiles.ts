// Looks into the AWS configuration files, as far as is needed to decide whether to ask the SDK.
import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { variable } from "./environment.js";

function pathOf(name: "config" | "credentials"): string {
  const home = variable("HOME") ?? homedir();
  const given = variable(name === "config" ? "AWS_CONFIG_FILE" : "AWS_SHARED_CREDENTIALS_FILE");
  return given?.replace(/^~(?=\/)/, () => home) ?? join(home, ".aws", name);
}

function textOf(name: "config" | "credentials"): string {
  try {
    return readFileSync(pathOf(name), "utf8");
  } catch {
    return "";
  }
}

/** The settings of each profile, from both files. */
function readProfiles(): Map<string, Map<string, string>> {
  const profiles = new Map<string, Map<string, string>>();
  let current: Map<string, string> | undefined;
  for (const whole of `${textOf("config")}\n${textOf("credentials")}`.split("\n")) {
    const line = whole.split(/(?:^|\s)[;#]/)[0].trim();
    const [, , name] = /^\[\s*(?:profile\s+)?(["']?)(.*?)\1\s*\]$/.exec(line) ?? [];
    const [, key, value] = /^([^=]*?)\s*=\s*(.*)$/.exec(line) ?? [];
    if (name !== undefined) {
      current = profiles.get(name) ?? new Map();
      profiles.set(name, current);
    } else if (key !== undefined) {
      current?.set(key, value);
    }
  }
  return profiles;
}

export const hasProfileFiles = () =>
  existsSync(pathOf("credentials")) || existsSync(pathOf("config"));

export const hasProfile = (name: string) => readProfiles().has(name);

/** Whether the profile's role is assumed with the keys of an instance, directly or by way of others. */
export function needsInstanceMetadata(name: string): boolean {
  const profiles = readProfiles();
  const chain = new Set([name]);
  for (const each of chain) {
    const profile = profiles.get(each);
    if (profile?.get("credential_source") === "Ec2InstanceMetadata") return true;
    chain.add(profile?.get("source_profile") ?? name);
  }
  return false;
}
