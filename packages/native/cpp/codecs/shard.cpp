#include "codecs/shard.hpp"

namespace lazarr::codecs {
namespace {

constexpr uint64_t kAbsent = UINT64_MAX;

void read_index(const ShardFormat& format, const StepCall& call, MutableBytes entries) {
  check_data(call.input.size() >= format.index_size, kTruncated);
  const Lengths& shape = format.index->layout().shape;
  const Lengths origin(shape.size());
  const Strides strides = c_strides(shape);
  format.index->decode(format.index_at_start ? call.input.first(format.index_size)
                                             : call.input.last(format.index_size),
                       {origin, shape, entries, {0, strides}}, call.pool);
}

Bytes unshard(const ShardFormat& format, const StepCall& call) {
  const Buffer index(call.pool, format.index->layout().bytes());
  read_index(format, call, index.bytes());

  const Lengths& inner = format.chunks->layout().shape;
  const size_t size = count_of(format.shape) * format.chunks->layout().item_size;
  check_data(size <= call.output.size(), kTooLong);
  const Lengths origin(inner.size());
  const Strides strides = c_strides(format.shape);
  ByteReader entries(index.bytes());
  for (size_t number = 0; number < count_of(format.shape) / count_of(inner); ++number) {
    Delivery delivery{origin, inner, call.output, {0, strides}};
    for (size_t axis = inner.size(), rest = number; axis-- > 0;) {
      const size_t across = format.shape[axis] / inner[axis];
      delivery.to.offset += static_cast<ptrdiff_t>(rest % across * inner[axis]) * strides[axis];
      rest /= across;
    }
    const auto offset = entries.next<uint64_t>();
    const auto length = entries.next<uint64_t>();
    if (offset == kAbsent && length == kAbsent) {
      format.chunks->fill(delivery);
    } else {
      check_data(offset <= call.input.size() && length <= call.input.size() - offset, kTruncated);
      format.chunks->decode(call.input.subspan(offset, length), delivery, call.pool);
    }
  }
  return call.output.first(size);
}

}  // namespace

Step unshard_step(ShardFormat format) {
  const Lengths& inner = format.chunks->layout().shape;
  check_argument(inner.size() == format.shape.size(), "a shard and its chunks differ in rank");
  for (size_t axis = 0; axis < inner.size(); ++axis) {
    check_argument(format.shape[axis] % inner[axis] == 0, "a shard must hold whole chunks");
  }
  return [format = std::move(format)](const StepCall& call) { return unshard(format, call); };
}

}  // namespace lazarr::codecs
