#include "codecs/steps/packing.hpp"

#include <algorithm>
#include <array>
#include <cstdio>
#include <limits>

namespace lazarr::codecs {
namespace {

// Adding this rounds half to even, and leaves the integer in the sum's low bits.
constexpr double kRounder = 0x1.8p52;

std::string text_of(double value) {
  std::array<char, 32> text;
  std::snprintf(text.data(), text.size(), "%.10g", value);
  return text.data();
}

}  // namespace

Packing::Packing(std::string_view from, std::string to, double scale, double offset,
                 std::optional<double> fill)
    : source_(DoubleLoader::of(from)),
      type_(std::move(to)),
      packed_size_(with_integer_type(type_, [](auto value) { return sizeof value; })),
      scale_(scale),
      offset_(offset),
      fill_(fill.value_or(std::numeric_limits<double>::quiet_NaN())) {
  check_argument(packed_size_ <= 4, "values are packed into at most 32 bits");
}

void Packing::pack(Bytes values, std::byte* packed) const {
  const size_t count = values.size() / source_.width;
  std::array<double, kTileLength> room;
  with_integer_type(type_, [&]<class T>(T) {
    for (size_t at = 0; at < count; at += kTileLength) {
      const auto tile = std::span(room).first(std::min(kTileLength, count - at));
      source_.load(&values[at * source_.width], tile.size(), tile.data());
      pack_tile<T>(tile, packed + at * sizeof(T));
    }
  });
}

template <class T>
void Packing::pack_tile(std::span<const double> tile, std::byte* packed) const {
  using Limits = std::numeric_limits<T>;
  const double scale = scale_, offset = offset_, fill = fill_;
  for (const double value : tile) {
    const bool missing = value != value;
    const double scaled = (value - offset) / scale;
    const double shifted = (missing ? fill : scaled) + kRounder;
    const double rounded = shifted - kRounder;
    if (!((rounded >= double(Limits::min())) & (rounded <= double(Limits::max())) &
          (missing | (rounded != fill)))) [[unlikely]] {
      refuse(value, rounded);
    }
    write_value(packed, static_cast<T>(std::bit_cast<uint64_t>(shifted)));
    packed += sizeof(T);
  }
}

void Packing::refuse(double value, double rounded) const {
  fail(Code::kOverflow,
       "the value " + text_of(value) + " packs to " + text_of(rounded) +
           (rounded == fill_ ? ", which is the fill value" : ", which does not fit in " + type_));
}

}  // namespace lazarr::codecs
