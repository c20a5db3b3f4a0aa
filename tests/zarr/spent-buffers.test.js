// The buffers of an HTTP answer are freed once they are copied, unless someone else has them too.
import { randomBytes } from "node:crypto";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { expect, onTestFinished, test } from "vitest";
import { exchangeWith } from "../../packages/zarr-io/src/stores/http/exchange.ts";
import { nodeTest } from "../support/requirements.js";
import { serveStore } from "./support/server.js";

const BODY = randomBytes(4 << 20);
const lengthOf = (parts) => parts.reduce((sum, part) => sum + part.length, 0);

/** Checks the bytes, and returns how many of them are still in their parts afterwards. */
async function bytesLeft(url, options) {
  const { signal } = new AbortController();
  const { body } = await exchangeWith(new URL(`${url}/a`), {
    method: "GET",
    signal,
    onProgress() {},
  });
  const [parts, copies] = [[], []];
  await body((part) => {
    parts.push(part);
    copies.push(Buffer.from(part));
  }, options);
  expect(Buffer.concat(copies).equals(BODY)).toBe(true);
  return lengthOf(parts);
}

nodeTest("parts are freed only on request, on a connection that is used again", async () => {
  const { url, requests } = await serveStore(new Map([["/a", BODY]]));
  expect(await bytesLeft(url, { isCopied: true })).toBeLessThan(BODY.length / 2);
  expect(await bytesLeft(url)).toBe(BODY.length);
  expect(requests[1].socket).toBe(requests[0].socket);
});

test("parts that another listener sees are left alone", async () => {
  const { url } = await serveStore(new Map([["/a", BODY]]));
  const seen = [];
  const watch = ({ chunk }) => seen.push(chunk);
  subscribe("undici:request:bodyChunkReceived", watch);
  onTestFinished(() => unsubscribe("undici:request:bodyChunkReceived", watch));
  const { signal } = new AbortController();
  const { body } = await exchangeWith(new URL(`${url}/a`), {
    method: "GET",
    signal,
    onProgress() {},
  });
  await body(() => {}, { isCopied: true });
  expect(lengthOf(seen)).toBe(BODY.length);
});
