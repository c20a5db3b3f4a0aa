// Chooses the proxy for a URL from HTTPS_PROXY, HTTP_PROXY and NO_PROXY, much as curl does.
import { Buffer } from "node:buffer";
import { invalid } from "#kernels";
import { net } from "../../builtins.js";
import { decodeComponent } from "../paths.js";

export interface ProxyServer {
  /** Without the login. */
  readonly url: URL;
  /** What tells the proxy its login, if it has one. */
  readonly headers: Readonly<Record<string, string>>;
}

/** A URL's host name, without the brackets of an IPv6 address. */
export const hostOf = ({ hostname }: URL) => hostname.replace(/^\[|\]$/g, "");

export const portOf = ({ port, protocol }: URL) =>
  Number(port) || (protocol === "https:" ? 443 : 80);

const isLoopback = (url: URL) => /^((.+\.)?localhost|127(\.\d+){3}|::1)$/.test(hostOf(url));

const variable = (name: string) => process.env[name.toLowerCase()] || process.env[name] || "";

function isInSubnet(host: string, address: string, bits: number): boolean {
  const { isIP, BlockList } = net();
  const version = isIP(address);
  if (version === 0 || version !== isIP(host) || bits > (version === 4 ? 32 : 128)) return false;
  const family = version === 4 ? "ipv4" : "ipv6";
  const subnet = new BlockList();
  subnet.addSubnet(address, bits, family);
  return subnet.check(host, family);
}

/** Whether an entry of NO_PROXY covers the URL. A name covers its subdomains too. */
function covers(entry: string, url: URL): boolean {
  if (entry === "*") return true;
  const host = hostOf(url);
  const [, address, bits] = /^(.+)\/(\d+)$/.exec(entry) ?? [];
  if (address !== undefined) return isInSubnet(host, address, Number(bits));
  const [, named = entry, port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  const name = named.replace(/^\*?\.|^\[|\]$/g, "");
  if (name === "" || (port !== undefined && Number(port) !== portOf(url))) return false;
  return host === name || (host.endsWith(`.${name}`) && net().isIP(host) === 0);
}

/** Undefined if the URL is reached directly. */
export function proxyFor(target: URL): ProxyServer | undefined {
  const name = target.protocol === "https:" ? "HTTPS_PROXY" : "HTTP_PROXY";
  const text = variable(name);
  if (text === "") return undefined;
  const exempt = variable("NO_PROXY").toLowerCase();
  if (exempt.split(/[\s,]+/).some((entry) => covers(entry, target))) return undefined;

  const address = text.includes("://") ? text : `http://${text}`;
  const url = URL.canParse(address) ? new URL(address) : undefined;
  const isUsable = url !== undefined && /^https?:$/.test(url.protocol);
  // A proxy on another machine cannot reach this machine's loopback.
  if (isLoopback(target) && !(isUsable && isLoopback(url))) return undefined;
  if (!isUsable) throw invalid(`${name} must be an http: or https: URL`);
  if (url.username === "" && url.password === "") return { url: new URL(url.origin), headers: {} };
  const login = `${decodeComponent(url.username)}:${decodeComponent(url.password)}`;
  const headers = { "proxy-authorization": `Basic ${Buffer.from(login).toString("base64")}` };
  return { url: new URL(url.origin), headers };
}
