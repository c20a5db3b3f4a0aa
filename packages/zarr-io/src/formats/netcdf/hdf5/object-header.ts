// An object header is the list of messages that describe a group, a dataset or a named datatype.

import { unsupported } from "../../../errors.js";
import { checkLimit, LIMITS } from "../../../limits.js";
import { CHECKSUM_BYTES, type Fields, type Hdf5File } from "./file.js";

export const MESSAGE = {
  dataspace: 1,
  linkInfo: 2,
  datatype: 3,
  oldFillValue: 4,
  fillValue: 5,
  link: 6,
  externalFiles: 7,
  layout: 8,
  filters: 11,
  attribute: 12,
  continuation: 16,
  symbolTable: 17,
  attributeInfo: 21,
} as const;

type MessageName = keyof typeof MESSAGE;

const LAST_KNOWN_TYPE = 24;
export const IS_SHARED = 2;
const MUST_BE_UNDERSTOOD = 0x80;
const WHAT = "an object header";

export interface Message {
  readonly type: number;
  readonly flags: number;
  /** When it was made, among the attributes of its object, if the file tracks that. */
  readonly order: number;
  readonly body: Fields;
}

interface Style {
  readonly isOld: boolean;
  readonly tracksOrder: boolean;
}

function* messagesIn(block: Fields, { isOld, tracksOrder }: Style): Generator<Message> {
  const prefixBytes = isOld ? 8 : tracksOrder ? 6 : 4;
  while (block.left >= prefixBytes) {
    const [type, length, flags] = [block.uint(isOld ? 2 : 1), block.uint(2), block.uint(1)];
    const order = block.skip(isOld ? 3 : 0).uint(tracksOrder ? 2 : 0);
    if (type > LAST_KNOWN_TYPE) {
      // An old header has no checksum, and is older than any type that we do not know.
      block.check(!isOld);
      if (flags & MUST_BE_UNDERSTOOD) throw unsupported(`HDF5's message ${type} is not supported`);
    }
    yield { type, flags, order, body: block.part(block.take(length)) };
  }
}

async function firstBlock(file: Hdf5File, address: number): Promise<[Fields, Style]> {
  const prefix = await file.upTo(address, 40, WHAT);
  if (prefix.bytes[0] === 1) {
    const block = await file.at(address + 16, prefix.skip(8).uint(4), WHAT);
    return [block, { isOld: true, tracksOrder: false }];
  }
  prefix.check(prefix.expect("OHDR").uint(1) === 2);
  const flags = prefix.uint(1);
  const length = prefix
    .skip((flags & 0x20 ? 16 : 0) + (flags & 0x10 ? 4 : 0))
    .uint(1 << (flags & 3));
  const block = await file.checked(address, prefix.at + length, WHAT);
  return [block.skip(prefix.at), { isOld: false, tracksOrder: (flags & 4) !== 0 }];
}

async function readMessages(file: Hdf5File, address: number): Promise<Message[]> {
  const [first, style] = await firstBlock(file, address);
  const messages = [...messagesIn(first, style)];
  const seen = new Set<number>();
  for (const { type, body } of messages) {
    if (type !== MESSAGE.continuation) continue;
    const [next, length] = [body.requiredAddress(), body.length()];
    body.check(!seen.has(next));
    seen.add(next);
    const block = style.isOld
      ? await file.at(next, length, WHAT)
      : (await file.checked(next, length - CHECKSUM_BYTES, WHAT)).expect("OCHK");
    for (const message of messagesIn(block, style)) messages.push(message);
    checkLimit(messages.length, LIMITS.attributes, "messages in an object header");
  }
  return messages;
}

export class ObjectHeader {
  readonly #file: Hdf5File;
  readonly #messages: readonly Message[];

  private constructor(file: Hdf5File, messages: readonly Message[]) {
    this.#file = file;
    this.#messages = messages;
  }

  static read(file: Hdf5File, address: number): Promise<ObjectHeader> {
    return file.once(
      `header ${address}`,
      async () => new ObjectHeader(file, await readMessages(file, address)),
    );
  }

  has(name: MessageName): boolean {
    return this.#messages.some(({ type }) => type === MESSAGE[name]);
  }

  /** All the messages of one kind, each with a cursor of its own. */
  all(name: MessageName): Message[] {
    const own = this.#messages.filter(({ type }) => type === MESSAGE[name]);
    return own.map((message) => ({ ...message, body: message.body.part(message.body.bytes) }));
  }

  /** The first message of a kind, from wherever it is kept. */
  async find(name: MessageName): Promise<Fields | undefined> {
    const [message] = this.all(name);
    return message?.flags & IS_SHARED
      ? sharedMessage(this.#file, message.body, name)
      : message?.body;
  }
}

/** Follows a message that only points to another object's. */
export async function sharedMessage(file: Hdf5File, pointer: Fields, name: MessageName) {
  const [version, kind] = [pointer.uint(1), pointer.uint(1)];
  pointer.check(version >= 1 && version <= 3);
  if (version === 3 && kind === 1)
    throw unsupported("HDF5's table of shared messages is not supported");
  const address = pointer.skip(version === 1 ? 6 + file.lengthBytes : 0).requiredAddress();
  const [message] = (await ObjectHeader.read(file, address)).all(name);
  pointer.check(message !== undefined && !(message.flags & IS_SHARED));
  return message.body;
}
