// Node gives each read of a socket a new buffer, and copies each part of a body into another. Left
// to the garbage collector, those cost more than the copying does: it runs all the time, and each
// new buffer lands in fresh pages. So they are freed as soon as their bytes have been copied away.
import type { IncomingMessage } from "node:http";
import { MessageChannel, type MessagePort } from "node:worker_threads";

/** Smaller buffers are not worth a call, and may be slices of Node's shared pool. */
const LEAST_FREED_BYTES = 16 << 10;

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
 * Frees each buffer of `response` after its one listener for "data" has had it, until the returned
 * function is called. It does nothing if the buffers could be someone else's too, as with the
 * socket of a mocking library or a further listener.
 */
export function freeSpentBuffers(response: IncomingMessage): () => void {
  const { socket } = response;
  const isNodesOwn =
    ["Socket", "TLSSocket"].includes(socket?.constructor.name) && socket.bytesRead > 0;
  const streams = [response, socket];
  if (
    response.complete ||
    !isNodesOwn ||
    streams.some((each) => each.listenerCount("data") !== 1)
  ) {
    return () => {};
  }
  const stop = () => {
    for (const stream of streams) stream.off("data", free);
  };
  for (const stream of streams) stream.on("data", free);
  // The socket may go on to another request as soon as the response has ended.
  response.prependOnceListener("end", stop);
  return stop;
}
