// Sends an object whose size is not known beforehand to a bucket, a part at a time.
import { type PartStream, type RequestContext, totalLength } from "../store.js";
import type { Service, Upload } from "./service.js";

/** S3 wants at least 5 MiB in a part, and Google a multiple of 256 KiB. */
const PART_UNIT = 5 << 20;
/** S3's limit, which is the lowest. */
const MOST_PARTS = 10_000;

/** Removes the first `length` bytes from `held`, and returns them. */
function take(held: Uint8Array[], length: number): Uint8Array[] {
  const taken: Uint8Array[] = [];
  for (let left = length; left > 0; left -= taken[taken.length - 1].length) {
    taken.push(held[0].subarray(0, left));
    if (held[0].length > left) held[0] = held[0].subarray(left);
    else held.shift();
  }
  return taken;
}

/**
 * Uploads `stream` as the object `key`. All parts but the last have one size, as some services demand. A small object
 * takes one request.
 */
export async function uploadInParts(
  service: Service,
  key: string,
  stream: PartStream,
  mostBytes: number,
  context: RequestContext,
): Promise<void> {
  const partBytes = PART_UNIT * Math.max(Math.ceil(mostBytes / MOST_PARTS / PART_UNIT), 1);
  const held: Uint8Array[] = [];
  let upload: Upload | undefined;
  try {
    for await (const parts of stream) {
      held.push(...parts);
      while (totalLength(held) > partBytes) {
        upload ??= await service.startUpload(key, context);
        await upload.add(take(held, partBytes));
      }
    }
    await (upload ? upload.finish(held) : service.put(key, held, context));
  } catch (error) {
    // The first failure is the one to report.
    await upload?.abandon().catch(() => {});
    throw error;
  }
}
