// Node gives each read of a socket a new buffer. Left to the garbage collector, those cost more than
// copying them does: it runs all the time, and each new buffer lands in fresh pages. So they are
// freed as soon as their bytes have been copied away.
import { hasSubscribers } from "node:diagnostics_channel";
import type { Socket } from "node:net";
import { MessageChannel, type MessagePort } from "node:worker_threads";

/** Smaller buffers are not worth a call, and may be slices of Node's shared pool. */
const LEAST_FREED_BYTES = 16 << 10;
/** Other runtimes may use a socket's buffer again. */
const IS_NODE = !("deno" in process.versions || "bun" in process.versions);

let closedPort: MessagePort | undefined;

/** A buffer that is transferred to a closed port is detached, and its memory freed at once. */
function free({ buffer, byteLength }: Uint8Array): void {
  if (byteLength < LEAST_FREED_BYTES || byteLength !== buffer.byteLength) return;
  if (closedPort === undefined) {
    closedPort = new MessageChannel().port1;
    closedPort.close();
  }
  closedPort.postMessage(undefined, [buffer as ArrayBuffer]);
}

/**
 * Returns a function to call with each part of a body once that part has been copied. The function frees the previous
 * part, with which the parser has finished too. Returns undefined if other code might hold the buffers as well, as with
 * the socket of a mocking library or a further listener.
 */
export function spentBufferFreer(socket: Socket | undefined) {
  const isOursAlone =
    IS_NODE &&
    socket !== undefined &&
    ["Socket", "TLSSocket"].includes(socket.constructor.name) &&
    socket.bytesRead > 0 &&
    socket.listenerCount("data") === 0 &&
    !hasSubscribers("undici:request:bodyChunkReceived");
  if (!isOursAlone) return undefined;
  let previous: Uint8Array | undefined;
  return (part: Uint8Array) => {
    if (previous !== undefined) free(previous);
    previous = part;
  };
}
