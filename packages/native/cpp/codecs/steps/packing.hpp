#pragma once

#include <optional>
#include <string>

#include "codecs/steps/elements.hpp"

namespace lazarr::codecs {

// CF packing: the integer nearest to `(value - offset) / scale`, and `fill` for NaN.
class Packing {
 public:
  // `to` is an integer type of at most 32 bits.
  Packing(std::string_view from, std::string to, double scale, double offset,
          std::optional<double> fill);

  size_t source_size() const { return source_.width; }
  size_t packed_size() const { return packed_size_; }

  // Throws OVERFLOW for a value that does not fit, or that would read back as missing.
  void pack(Bytes values, std::byte* packed) const;

 private:
  template <class T>
  void pack_tile(std::span<const double> tile, std::byte* packed) const;
  [[noreturn]] void refuse(double value, double rounded) const;

  DoubleLoader source_;
  std::string type_;
  size_t packed_size_;
  double scale_;
  double offset_;
  double fill_;  // NaN where there is none.
};

}  // namespace lazarr::codecs
