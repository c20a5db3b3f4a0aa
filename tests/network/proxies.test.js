// Proxies and TLS. Certificates are trusted only from a process's start, so those tests start one.
import { execFile, execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, request as forward } from "node:http";
import { connect, createServer as createTcpServer } from "node:net";
import { join } from "node:path";
import { createServer as createTlsServer } from "node:tls";
import { fileURLToPath } from "node:url";
import { inspect, promisify } from "node:util";
import * as lz from "lazarr";
import { expect, onTestFinished, test } from "vitest";
import { proxyFor } from "../../packages/zarr-io/src/stores/http/proxies.ts";
import { hasRuntime, runtimePath } from "../../scripts/runtimes.js";
import { lazarrError } from "../support/errors.js";
import { freePort } from "../support/ports.js";
import { describeIf } from "../support/requirements.js";
import { temporaryFolder } from "../support/temporary.js";
import { ramp, read } from "../zarr/support/stores.js";
import { inOwnEnvironment, KEYS, mockS3, setVariables, skipWaits } from "./support.js";

inOwnEnvironment();

const LOGIN = "me:made%40up";
const AUTHORIZATION = `Basic ${btoa("me:made@up")}`;
const portOf = (url) => Number(new URL(url).port);

async function listen(server) {
  const sockets = [];
  server.on("connection", (socket) => sockets.push(socket.on("error", () => {})));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return server.address().port;
}

function relay(socket, port) {
  const onward = connect(port, "127.0.0.1").on("error", () => socket.destroy());
  socket.on("error", () => {}).on("close", () => onward.destroy());
  socket.pipe(onward).pipe(socket);
}

/** A proxy that wants `LOGIN`. Whatever host it is asked for, it goes to that port on loopback. */
async function startProxy() {
  const seen = [];
  const isAllowed = ({ method, url, headers }) => {
    seen.push(`${method} ${url}`);
    return headers["proxy-authorization"] === AUTHORIZATION;
  };
  const server = createServer((request, response) => {
    if (!isAllowed(request)) return response.writeHead(407).end();
    const { port, pathname, search } = new URL(request.url);
    const { "proxy-authorization": _, ...headers } = request.headers;
    const onward = {
      host: "127.0.0.1",
      port,
      path: pathname + search,
      method: request.method,
      headers,
    };
    return request.pipe(
      forward(onward, (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers))),
    );
  });
  server.on("connect", (request, socket) => {
    if (!isAllowed(request)) return socket.end("HTTP/1.1 407 No\r\n\r\n");
    socket.write("HTTP/1.1 200 OK\r\n\r\n");
    return relay(socket, Number(request.url.split(":").at(-1)));
  });
  const port = await listen(server);
  return { port, url: `http://${LOGIN}@127.0.0.1:${port}`, seen };
}

/** A new authority, and its certificate for 127.0.0.1 and store.localhost. */
function makeCertificates() {
  const folder = temporaryFolder();
  const issue = (name, ...more) => {
    const key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes"];
    const files = ["-keyout", `${name}.key`, "-out", `${name}.pem`, "-subj", `/CN=${name}`];
    execFileSync("openssl", ["req", "-x509", "-days", "1", ...key, ...files, ...more], {
      cwd: folder,
      stdio: "pipe",
    });
  };
  issue("authority");
  issue(
    "server",
    ...["-CA", "authority.pem", "-CAkey", "authority.key"],
    ...["-addext", "subjectAltName=IP:127.0.0.1,DNS:store.localhost"],
    ...["-addext", "basicConstraints=CA:FALSE"],
  );
  const [key, cert] = ["server.key", "server.pem"].map((name) => readFileSync(join(folder, name)));
  return { authority: join(folder, "authority.pem"), key, cert };
}

/** Puts TLS in front of a port. `names` are those that clients have asked for. */
async function withTls({ key, cert }, port) {
  const names = [];
  const server = createTlsServer({ key, cert }, (socket) => {
    names.push(socket.servername);
    relay(socket, port);
  });
  return { port: await listen(server), names };
}

async function sample() {
  const s3 = await mockS3();
  await lz.arange(4, { chunks: 2 }).toZarr("s3://b/a", { storage: s3.storage });
  s3.requests.length = 0;
  return s3;
}

async function readInProcess(command, authority, cases) {
  const script = fileURLToPath(new URL("reader.js", import.meta.url));
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: authority, DENO_NO_UPDATE_CHECK: "1" };
  const args = [...command.slice(1), script, JSON.stringify(cases)];
  return JSON.parse((await promisify(execFile)(command[0], args, { env })).stdout);
}

test("http: requests go to HTTP_PROXY, with its login, unless NO_PROXY names the host", async () => {
  const [s3, proxy] = [await sample(), await startProxy()];
  setVariables({ HTTP_PROXY: proxy.url });
  await lz.arange(4).toZarr("s3://b/new", { storage: s3.storage });
  expect(await read(`${s3.url}/b/new`)).toEqual(ramp(4));
  expect(proxy.seen).toContain(`PUT ${s3.url}/b/new/c/0`);
  expect(proxy.seen).toHaveLength(s3.requests.length);

  proxy.seen.length = 0;
  setVariables({ NO_PROXY: "example.org, 127.0.0.1" });
  expect(await read(`${s3.url}/b/a`)).toEqual(ramp(4));
  expect(proxy.seen).toEqual([]);
  expect(s3.requests.filter(({ headers }) => "proxy-authorization" in headers)).toEqual([]);
});

test.each(["http", "https"])(
  "a proxy for %s: that refuses or is not there is named, without its login",
  async (scheme) => {
    skipWaits();
    const proxy = await startProxy();
    const closing = await listen(createTcpServer((socket) => socket.destroy()));
    const target = `${scheme}://127.0.0.1:${await freePort()}/a`;
    for (const [port, message] of [
      [proxy.port, "the proxy answered 407"],
      [await freePort(), "the connection through the proxy failed: ECONNREFUSED (6 attempts)"],
      [closing, /the connection through the proxy failed: \w+ \(6 attempts\)/],
    ]) {
      setVariables({ [`${scheme}_proxy`]: `me:wrong-password@127.0.0.1:${port}` });
      const error = await lz.open(target).catch((thrown) => thrown);
      expect(error).toEqual(lazarrError("IO", message));
      expect(inspect(error)).not.toContain("wrong-password");
    }
    expect(proxy.seen).toHaveLength(1);
  },
);

test("a certificate that is not trusted is an error at once", async () => {
  const s3 = await sample();
  const { port } = await withTls(makeCertificates(), portOf(s3.url));
  await expect(lz.open(`https://127.0.0.1:${port}/b/a`)).rejects.toEqual(
    lazarrError("IO", /the connection failed: UNABLE_TO_VERIFY_LEAF_SIGNATURE$/),
  );
  expect(s3.requests).toEqual([]);
});

async function expectTlsToWork(...command) {
  const [s3, proxy, certificates] = [await sample(), await startProxy(), makeCertificates()];
  const { port, names } = await withTls(certificates, portOf(s3.url));
  const secureProxy = `https://${LOGIN}@127.0.0.1:${(await withTls(certificates, proxy.port)).port}`;
  const silent = await listen(createTcpServer());
  const tunnel = { HTTPS_PROXY: proxy.url };
  const named = `https://store.localhost:${port}`;
  const impatient = { timeout: 100, retries: 0 };
  const outcomes = await readInProcess(command, certificates.authority, [
    { url: `${s3.url}/b/a` },
    { url: `https://127.0.0.1:${port}/b/a` },
    { url: "s3://b/new", storage: { endpoint: named, ...KEYS }, variables: tunnel },
    { url: `${named}/b/a`, variables: { HTTPS_PROXY: secureProxy } },
    { url: `${s3.url}/b/a`, variables: { HTTP_PROXY: secureProxy } },
    { url: `https://other.localhost:${port}/b/a`, variables: tunnel },
    // Neither a handshake nor a tunnel that stalls may keep the process from ending.
    { url: `https://127.0.0.1:${silent}/a`, storage: impatient },
    { url: `${named}/a`, storage: impatient, variables: { HTTPS_PROXY: `127.0.0.1:${silent}` } },
  ]);
  expect(outcomes).toEqual([
    ...Array(5).fill(ramp(4)),
    expect.stringMatching(/ERR_TLS_CERT_ALTNAME_INVALID$/),
    ...Array(2).fill(expect.stringContaining("timed out")),
  ]);
  expect(proxy.seen).toContain(`CONNECT store.localhost:${port}`);
  expect(names).toContain("store.localhost");
  expect(s3.requests.filter(({ headers }) => "proxy-authorization" in headers)).toEqual([]);
}

test("TLS works directly, through a tunnel and to a proxy, and checks the name", () =>
  expectTlsToWork(process.execPath));

describeIf(hasRuntime("deno"), "Deno; run `node scripts/runtimes.js deno`", "under Deno", () => {
  test("TLS and proxies work too", () =>
    expectTlsToWork(runtimePath("deno"), "run", "-A", "--cached-only", "--no-lock"));
});

test.each([
  ["", "https://a.example", true],
  ["*", "https://a.example", false],
  ["x, A.Example", "https://a.example", false],
  ["example", "https://b.a.example", false],
  [".example", "https://a.example", false],
  ["*.example", "https://a.example", false],
  ["ample", "https://a.example", true],
  ["a.example:443", "https://a.example", false],
  ["a.example:8443", "https://a.example", true],
  ["192.0.2.0/24", "https://192.0.2.7", false],
  ["192.0.2.0/30,192.0.2.0/99,2.7", "https://192.0.2.7", true],
  ["2001:db8::1", "https://[2001:db8::1]", false],
  ["[2001:db8::1]:443", "https://[2001:db8::1]", false],
  ["2001:db8::/32", "https://[2001:db8::1]", false],
  ["", "http://a.example", false],
  ["", "https://localhost:9000", false],
  ["", "https://127.0.0.1", false],
])("with NO_PROXY=%j, %s is for HTTPS_PROXY: %s", (exempt, url, isProxied) => {
  setVariables({ HTTPS_PROXY: "proxy.example:3128", no_proxy: exempt });
  expect(proxyFor(new URL(url))?.url.origin).toBe(
    isProxied ? "http://proxy.example:3128" : undefined,
  );
});

test("a proxy of another kind is refused", () => {
  setVariables({ HTTPS_PROXY: "socks5://me:made-up@proxy.example" });
  expect(() => proxyFor(new URL("https://a.example"))).toThrow(
    lazarrError("INVALID_ARGUMENT", /^HTTPS_PROXY must be an http: or https: URL$/),
  );
});
