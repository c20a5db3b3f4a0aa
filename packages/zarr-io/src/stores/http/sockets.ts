// Opens the socket for a connection: to the server itself, to a proxy, or through a proxy's tunnel.
import { once } from "node:events";
import type { Socket } from "node:net";
import { net, tls, undiciClient } from "../../builtins.js";
import { hostOf, type ProxyServer, portOf } from "./proxies.js";

/** A proxy's answer to CONNECT, other than success. */
export class TunnelRefused extends Error {
  readonly status: number;

  constructor(status: number) {
    super(`the proxy answered ${status}`);
    this.status = status;
  }
}

const KEEP_ALIVE_PROBE_MS = 60_000;

/** Resolves when the socket has emitted `event`. An abort destroys the socket, then or later. */
async function opened(socket: Socket, event: string, signal: AbortSignal): Promise<Socket> {
  const destroy = () => socket.destroy();
  if (signal.aborted) destroy();
  signal.addEventListener("abort", destroy);
  socket.once("close", () => signal.removeEventListener("abort", destroy));
  // Whoever uses the socket listens for errors too, but there are moments when nobody does.
  socket.on("error", () => {});
  await once(socket, event, { signal });
  return socket;
}

/** Connects to the server of `url`, with TLS if it is an https: URL, and over `tunnel` if there is one. */
async function socketTo(url: URL, signal: AbortSignal, name = hostOf(url), tunnel?: Socket) {
  const [host, port] = [hostOf(url), portOf(url)];
  const servername = net().isIP(name) === 0 ? name : undefined;
  const socket = await (url.protocol === "https:"
    ? opened(tls().connect({ host, port, servername, socket: tunnel }), "secureConnect", signal)
    : opened(net().connect({ host, port }), "connect", signal));
  return socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_PROBE_MS);
}

/** Asks the proxy at the other end of `socket` to pass all further bytes on to `target`. */
function tunnelThrough(proxy: ProxyServer, socket: Socket, target: URL): Promise<void> {
  const client = new (undiciClient())(proxy.url, {
    connect: (_, onSocket) => queueMicrotask(() => onSocket(null, socket)),
    headersTimeout: 0,
  });
  const host = `${target.hostname}:${portOf(target)}`;
  return new Promise<void>((resolve, reject) => {
    // The client would go on asking for a new socket if this one closed before it had sent anything.
    socket.once("close", () => reject(Object.assign(new Error(), { code: "ECONNRESET" })));
    client.dispatch(
      { method: "CONNECT", path: host, headers: { ...proxy.headers, host } },
      {
        onRequestStart() {},
        onRequestUpgrade: (_, status) =>
          status >= 200 && status < 300 ? resolve() : reject(new TunnelRefused(status)),
        onResponseError: (_, error) => reject(error),
      },
    );
  }).finally(() => client.destroy());
}

/**
 * A socket on which to send the requests for `target`. With a proxy, those for an http: URL go to
 * the proxy itself. `name` is the one that the server's certificate must have, if not the URL's.
 */
export async function openSocket(
  target: URL,
  proxy: ProxyServer | undefined,
  signal: AbortSignal,
  name?: string,
): Promise<Socket> {
  if (proxy === undefined) return socketTo(target, signal, name);
  const socket = await socketTo(proxy.url, signal);
  if (target.protocol === "http:") return socket;
  try {
    await tunnelThrough(proxy, socket, target);
    return await socketTo(target, signal, name, socket);
  } catch (error) {
    socket.destroy();
    throw error;
  }
}
