// Bob Jenkins's hash lookup3, with which the newer structures of HDF5 end.

const rotated = (word: number, bits: number) => (word << bits) | (word >>> (32 - bits));

const MIXING = [4, 6, 8, 16, 19, 4];
const FINISHING = [14, 11, 25, 16, 4, 14, 24];

function lookup3(bytes: Uint8Array): number {
  const state = new Int32Array(3).fill(0xdeadbeef + bytes.length);
  for (let start = 0; start < bytes.length; start += 12) {
    const end = Math.min(start + 12, bytes.length);
    for (let at = start; at < end; at++) state[(at - start) >> 2] += bytes[at] << (8 * (at & 3));
    if (end === bytes.length) break;
    for (let step = 0; step < MIXING.length; step++) {
      const [own, next, last] = [step % 3, (step + 1) % 3, (step + 2) % 3];
      state[own] = (state[own] - state[last]) ^ rotated(state[last], MIXING[step]);
      state[last] += state[next];
    }
  }
  for (let step = 0; step < FINISHING.length && bytes.length > 0; step++) {
    const [own, last] = [(step + 2) % 3, (step + 1) % 3];
    state[own] = (state[own] ^ state[last]) - rotated(state[last], FINISHING[step]);
  }
  return state[2] >>> 0;
}

export const hasChecksum = (bytes: Uint8Array, stated: number) => lookup3(bytes) === stated;
