#include "codecs/decoder.hpp"

#include <algorithm>
#include <string>

#include "codecs/blosc/blosc.hpp"
#include "codecs/compressors/zstd.hpp"

namespace lazarr::codecs {

size_t Chain::run(Bytes input, MutableBytes output, ByteRange wanted, const Pool& pool) const {
  std::unique_ptr<Buffer> held;  // What `input` points into, if anything of ours.
  for (const Link& link : links_) {
    if (&link == &links_.back() && link.capacity > 0) {
      input = link.step({input, output, wanted, pool});
    } else if (link.capacity > 0) {
      auto next = std::make_unique<Buffer>(pool, link.capacity);
      input = link.step({input, next->bytes(), {}, pool});
      held = std::move(next);
    } else {
      input = link.step({input, {}, {}, pool});
    }
  }
  check_data(input.size() <= output.size(), kTooLong);
  return input.data() == output.data() ? input.size() : copy_bytes(input, output.data());
}

Decoder::Decoder(Chain chain, ChunkLayout layout)
    : chain_(std::move(chain)), layout_(std::move(layout)), bytes_(layout_.bytes()) {}

template <class Unpack>
void Decoder::deliver(const Delivery& delivery, const Pool& pool, Unpack unpack) const {
  const Position from = position_of(delivery);
  const size_t item_size = layout_.item_size;
  if (std::ranges::equal(delivery.shape, layout_.shape) &&
      is_same_run(delivery.shape, from, delivery.to)) {
    check_size(unpack(run_at(delivery.target, delivery.to, item_size, bytes_), ByteRange{}));
  } else {
    const Buffer chunk(pool, bytes_);
    check_size(unpack(chunk.bytes(), extent_of(delivery)));
    copy_region(delivery.shape, item_size, chunk.bytes(), from, delivery.target, delivery.to);
  }
}

void Decoder::decode(Bytes encoded, const Delivery& delivery, const Pool& pool) const {
  if (chain_.empty()) {
    check_size(encoded.size());
    return copy_region(delivery.shape, layout_.item_size, encoded, position_of(delivery),
                       delivery.target, delivery.to);
  }
  deliver(delivery, pool, [&](MutableBytes output, ByteRange wanted) {
    return chain_.run(encoded, output, wanted, pool);
  });
}

size_t Decoder::decode(const File& file, ByteRange range, const Delivery& delivery,
                       const Pool& pool) const {
  check_data(range.begin <= range.end && range.end <= file.size(), kTruncated);
  const size_t size = range.end - range.begin;
  if (!chain_.empty()) {
    check_data(size <= chain_.encoded_limit(), "it is larger than any encoding of the chunk");
    if (auto blocks = chain_.is_only("blosc") ? BloscFile::open(file, range) : std::nullopt) {
      deliver(delivery, pool, [&](MutableBytes output, ByteRange wanted) {
        return blocks->decompress(output, wanted, pool);
      });
      return blocks->bytes_read();
    }
    if (chain_.is_only("zstd") && chain_.encoded_limit() > ZstdFile::kBufferBytes) {
      ZstdFile blocks(file, range, pool);
      deliver(delivery, pool, [&](MutableBytes output, ByteRange wanted) {
        return blocks.decompress(output, wanted.end);
      });
      return blocks.bytes_read();
    }
    // Always the same size, so that the pool can give each chunk the same buffer.
    const Buffer encoded(pool, chain_.encoded_limit());
    file.read(range.begin, encoded.bytes().first(size));
    decode(encoded.bytes().first(size), delivery, pool);
    return size;
  }

  // The elements are stored as they are, so only those that are wanted need be read.
  check_size(size);
  const Position from{0, position_of(delivery).strides};
  const auto [begin, end] = extent_of(delivery);
  const size_t item_size = layout_.item_size;
  if (is_same_run(delivery.shape, from, delivery.to)) {
    file.read(range.begin + begin, run_at(delivery.target, delivery.to, item_size, end - begin));
  } else {
    const Buffer part(pool, bytes_);
    file.read(range.begin + begin, part.bytes().first(end - begin));
    copy_region(delivery.shape, item_size, part.bytes(), from, delivery.target, delivery.to);
  }
  return end - begin;
}

void Decoder::fill(const Delivery& delivery) const {
  fill_region(delivery.shape, layout_.fill, delivery.target, delivery.to);
}

Position Decoder::position_of(const Delivery& delivery) const {
  ptrdiff_t offset = 0;
  for (size_t axis = 0; axis < layout_.shape.size(); ++axis) {
    check_argument(delivery.shape[axis] > 0 &&
                       delivery.start[axis] + delivery.shape[axis] <= layout_.shape[axis],
                   "a box reaches outside its chunk");
    offset += static_cast<ptrdiff_t>(delivery.start[axis]) * layout_.strides[axis];
  }
  return {offset, layout_.strides};
}

// From the box's first byte in the decoded chunk to its last.
ByteRange Decoder::extent_of(const Delivery& delivery) const {
  const auto first = static_cast<size_t>(position_of(delivery).offset);
  size_t last = first;
  for (size_t axis = 0; axis < layout_.shape.size(); ++axis) {
    last += (delivery.shape[axis] - 1) * static_cast<size_t>(layout_.strides[axis]);
  }
  check_argument(last < bytes_ / layout_.item_size, "a chunk's strides reach outside it");
  return {first * layout_.item_size, (last + 1) * layout_.item_size};
}

void Decoder::check_size(size_t decoded) const {
  if (decoded == bytes_) return;
  fail(Code::kCorruptData, "it decodes to " + std::to_string(decoded) + " bytes, but should to " +
                               std::to_string(bytes_));
}

}  // namespace lazarr::codecs
