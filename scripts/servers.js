// Object stores for the tests: MinIO for S3, Azurite for Azure, and fake-gcs-server for Google.
// Each goes under .cache/, once. `node scripts/servers.js s3` installs only the one that it names.
import { spawnSync } from "node:child_process";
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { fail, root, run } from "./shell.js";

/**
 * @typedef {object} Server
 * @property {string} name
 * @property {string} version
 * @property {string} program Its path within the folder that it is installed in.
 * @property {(folder: string, version: string) => void} install
 */

/** @type {Record<string, Server>} */
const SERVERS = {
  s3: {
    name: "minio",
    version: "2025.01.20.14.49.07",
    program: "bin/minio",
    install(folder, version) {
      need("micromamba", "--version", "to install MinIO from conda-forge");
      const from = ["--override-channels", "--channel", "conda-forge"];
      const to = ["--quiet", "--yes", "--prefix", folder];
      run("micromamba", ["create", ...to, ...from, `minio-server=${version}`]);
    },
  },
  azure: {
    name: "azurite",
    version: "3.35.0",
    program: "node_modules/azurite/dist/src/blob/main.js",
    install(folder, version) {
      const quietly = ["--no-audit", "--no-fund", "--no-package-lock", "--loglevel=error"];
      const to = ["--prefix", folder, "--ignore-scripts"];
      run("npm", ["install", ...to, ...quietly, `azurite@${version}`]);
    },
  },
  google: {
    name: "fake-gcs-server",
    version: "1.56.1",
    program: "fake-gcs-server",
    install(folder, version) {
      need("go", "version", "to build fake-gcs-server");
      // The build takes far longer than the tests. So the compiler seldom collects its garbage, and
      // leaves out optimisation, debug data and the parts of gRPC that only Google's own network needs.
      Object.assign(process.env, { GOBIN: folder, CGO_ENABLED: "0", GOGC: "800" });
      const cheaply = [
        "-gcflags=all=-N -l -dwarf=false",
        "-ldflags=-s -w",
        "-tags=disable_grpc_modules",
      ];
      run("go", ["install", ...cheaply, `github.com/fsouza/fake-gcs-server@v${version}`]);
    },
  },
};

/**
 * @param {string} command
 * @param {string} probe An argument with which the command does nothing, and succeeds.
 * @param {string} purpose
 */
function need(command, probe, purpose) {
  if (spawnSync(command, [probe], { stdio: "ignore" }).status === 0) return;
  fail(`${command} is needed ${purpose}, and is not on the PATH.`);
}

/** @param {string} service */
const folderOf = (service) =>
  join(root, ".cache", `${SERVERS[service].name}-${SERVERS[service].version}`);

/**
 * The file that is written last, so that an install that broke off is made again.
 * @param {string} service
 */
const stampOf = (service) => join(folderOf(service), "installed.txt");

/** @param {string} service "s3", "azure" or "google" */
export const hasServer = (service) => existsSync(stampOf(service));

/** @param {string} service */
export const serverPath = (service) => join(folderOf(service), SERVERS[service].program);

/** @param {string} service */
function installServer(service) {
  if (!Object.hasOwn(SERVERS, service)) {
    fail(`there is no server for ${service}. Choose from ${Object.keys(SERVERS).join(", ")}.`);
  }
  if (hasServer(service)) return;
  const { install, version } = SERVERS[service];
  rmSync(folderOf(service), { recursive: true, force: true });
  install(folderOf(service), version);
  writeFileSync(stampOf(service), `${version}\n`);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const asked = process.argv.slice(2);
  for (const service of asked.length > 0 ? asked : Object.keys(SERVERS)) installServer(service);
}
