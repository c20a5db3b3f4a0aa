// This thread's connections. Each is one of undici's clients, and carries one request at a time.
//
// undici's own pool is not used, since with it an abort cannot end a connection that is still being
// opened, which then keeps the process alive, and nothing tells whether an upload has left the socket.
import type { Socket } from "node:net";
import type { Client, Dispatcher } from "undici";
import { undiciClient } from "../../builtins.js";
import { type ProxyServer, proxyFor } from "./proxies.js";
import { openSocket } from "./sockets.js";

/** The idle connections, by the server and the proxy that they lead to. The most recently used comes last. */
const idle = new Map<string, Connection[]>();

export class Connection {
  readonly #route: string;
  readonly #origin: string;
  /** A proxy that is sent each request itself, as it is for an http: URL. */
  readonly #forwarder: ProxyServer | undefined;
  readonly #client: Client;
  readonly #closing = new AbortController();
  #socket: Socket | undefined;

  /** An idle connection to the server of `url`, or else a new one. The caller must `release` or `close` it. */
  static to(url: URL): Connection {
    const proxy = proxyFor(url);
    const route = proxy ? JSON.stringify([url.origin, proxy]) : url.origin;
    return idle.get(route)?.pop() ?? new Connection(route, new URL(url.origin), proxy);
  }

  private constructor(route: string, server: URL, proxy: ProxyServer | undefined) {
    this.#route = route;
    this.#origin = server.origin;
    this.#forwarder = server.protocol === "http:" ? proxy : undefined;
    this.#client = new (undiciClient())(server, {
      // The caller times each request as a whole.
      headersTimeout: 0,
      bodyTimeout: 0,
      connect: ({ servername }, onSocket) => {
        openSocket(server, proxy, this.#closing.signal, servername || undefined).then(
          (socket) => {
            this.#socket = socket;
            onSocket(null, socket);
          },
          (error) => onSocket(error, null),
        );
      },
    });
    this.#client.on("disconnect", () => this.#dropIfIdle());
  }

  get socket(): Socket | undefined {
    return this.#socket;
  }

  dispatch(request: Dispatcher.DispatchOptions, handler: Dispatcher.DispatchHandler): void {
    // Without `reset`, undici closes the connection after a HEAD request.
    const own = { ...request, reset: false };
    if (this.#forwarder !== undefined) {
      own.path = this.#origin + request.path;
      own.headers = { ...this.#forwarder.headers, ...request.headers } as Record<string, string>;
    }
    this.#client.dispatch(own, handler);
  }

  /** Lets it serve another request. An idle connection does not keep the process alive. */
  release(): void {
    if (!idle.get(this.#route)?.push(this)) idle.set(this.#route, [this]);
  }

  /** Ends it at once, with whatever it is doing. */
  close(): void {
    this.#client.destroy(null, () => {});
    this.#closing.abort();
  }

  #dropIfIdle(): void {
    const others = idle.get(this.#route) ?? [];
    if (!others.includes(this)) return;
    others.splice(others.indexOf(this), 1);
    if (others.length === 0) idle.delete(this.#route);
    this.close();
  }
}
