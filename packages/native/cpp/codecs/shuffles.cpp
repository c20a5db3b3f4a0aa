#include "codecs/shuffles.hpp"

#include <array>

#include "kernels/bytes/shuffle.hpp"

namespace lazarr::codecs {

void shuffle_bytes(Bytes input, size_t width, std::byte* output) {
  const size_t count = input.size() / width;
  LAZARR_DISPATCH(split_planes)(input.data(), width, count, output);
  copy_bytes(input.subspan(count * width), output + count * width);
}

void unshuffle_bytes(Bytes input, size_t width, std::byte* output) {
  const size_t count = input.size() / width;
  std::array<const std::byte*, kMaxShuffleWidth> planes;
  for (size_t plane = 0; plane < width; ++plane) planes.at(plane) = input.data() + plane * count;
  LAZARR_DISPATCH(join_planes)(planes.data(), width, count, output);
  copy_bytes(input.subspan(count * width), output + count * width);
}

// A bit shuffle is a byte shuffle, after which each plane is split into 8 planes of bits.
void shuffle_bits(Bytes input, size_t width, std::byte* spare, std::byte* output) {
  const size_t count = input.size() / width;
  const size_t shuffled = count % 8 == 0 ? count * width : 0;
  shuffle_bytes(input.first(shuffled), width, spare);
  LAZARR_DISPATCH(transpose_bits)(spare, shuffled / 8, spare);
  for (size_t at = 0; at < shuffled; at += count)
    shuffle_bytes({spare + at, count}, 8, output + at);
  copy_bytes(input.subspan(shuffled), output + shuffled);
}

void unshuffle_bits(Bytes input, size_t width, std::byte* spare, std::byte* output) {
  const size_t count = input.size() / width;
  const size_t shuffled = count % 8 == 0 ? count * width : 0;
  for (size_t at = 0; at < shuffled; at += count) {
    unshuffle_bytes(input.subspan(at, count), 8, spare + at);
    LAZARR_DISPATCH(transpose_bits)(spare + at, count / 8, spare + at);
  }
  unshuffle_bytes({spare, shuffled}, width, output);
  copy_bytes(input.subspan(shuffled), output + shuffled);
}

}  // namespace lazarr::codecs
