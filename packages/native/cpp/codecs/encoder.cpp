#include "codecs/encoder.hpp"

#include <algorithm>

namespace lazarr::codecs {

Encoder::Encoder(ChunkLayout layout, std::optional<Packing> packing,
                 std::optional<Compressor> compressor, size_t encoded_limit)
    : layout_(std::move(layout)),
      packing_(std::move(packing)),
      compressor_(std::move(compressor)),
      encoded_limit_(encoded_limit) {
  check_argument(!packing_ || packing_->packed_size() == layout_.item_size,
                 "the packed type is not the chunk's");
}

size_t Encoder::table_bytes() const {
  return compressor_ ? compressor_->table_bytes(count_of(layout_.shape) * layout_.item_size) : 0;
}

size_t Encoder::encode(const Supply& supply, MutableBytes output, const Pool& pool) const {
  return compress(stored_elements(supply, pool).bytes, output, pool);
}

size_t Encoder::store(const Supply& supply, const std::string& path,
                      std::optional<size_t> uncached_from, const Pool& pool) const {
  const Dense chunk = stored_elements(supply, pool);
  size_t size = chunk.bytes.size();
  File::replace(path, [&](const File& file) {
    const auto write = [&](Bytes encoded) {
      if (uncached_from && encoded.size() >= *uncached_from) return file.write_uncached(encoded);
      file.write(0, encoded);
    };
    if (!compressor_) return write(chunk.bytes);
    const Buffer room(pool, encoded_limit_);
    if (compressor_->to_file && !uncached_from) {
      size = compressor_->to_file(chunk.bytes, room.bytes(), pool, file);
    } else {
      size = compress(chunk.bytes, room.bytes(), pool);
      write(room.bytes().first(size));
    }
  });
  return size;
}

size_t Encoder::compress(Bytes elements, MutableBytes output, const Pool& pool) const {
  size_t size = 0;
  if (compressor_) {
    size = compressor_->to_memory(elements, output, pool);
  } else if (elements.size() <= output.size()) {
    size = copy_bytes(elements, output.data());
  }
  check_argument(size > 0, "there is no room for the encoded chunk");
  return size;
}

// Pads with the fill value where `shape` is larger than the supply's.
Encoder::Dense Encoder::gather(const Supply& supply, std::span<const size_t> shape,
                               const Strides& strides, size_t item_size, const Pool& pool) const {
  const Position to{0, strides};
  const size_t bytes = count_of(shape) * item_size;
  const bool whole = std::ranges::equal(supply.shape, shape);
  if (whole && is_same_run(shape, to, supply.from)) {
    return {run_at(supply.source, supply.from, item_size, bytes), nullptr};
  }
  auto owner = std::make_unique<Buffer>(pool, bytes);
  if (!whole) fill_region(shape, layout_.fill, owner->bytes(), to);
  copy_region(supply.shape, item_size, supply.source, supply.from, owner->bytes(), to);
  return {owner->bytes(), std::move(owner)};
}

Encoder::Dense Encoder::stored_elements(const Supply& supply, const Pool& pool) const {
  if (!packing_) return gather(supply, layout_.shape, layout_.strides, layout_.item_size, pool);

  auto packed = std::make_unique<Buffer>(pool, count_of(supply.shape) * layout_.item_size);
  const Strides strides = c_strides(supply.shape);
  packing_->pack(gather(supply, supply.shape, strides, packing_->source_size(), pool).bytes,
                 packed->bytes().data());
  Dense chunk = gather({supply.shape, packed->bytes(), {0, strides}}, layout_.shape,
                       layout_.strides, layout_.item_size, pool);
  if (!chunk.owner) chunk.owner = std::move(packed);
  return chunk;
}

}  // namespace lazarr::codecs
