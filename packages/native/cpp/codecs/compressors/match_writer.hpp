#pragma once

#include "codecs/bytes.hpp"

namespace lazarr::codecs {

// The output of an LZ77 decoder: literals, and repeats of what came before. Checks every bound.
class MatchWriter {
 public:
  explicit MatchWriter(MutableBytes output)
      : begin_(output.data()), at_(begin_), end_(begin_ + output.size()) {}

  size_t written() const { return static_cast<size_t>(at_ - begin_); }

  void literal(std::byte value) {
    check_data(at_ != end_, kTooLong);
    *at_++ = value;
  }

  void literals(Bytes values) {
    check_data(values.size() <= room(), kTooLong);
    at_ += copy_bytes(values, at_);
  }

  void repeat(size_t distance, size_t length) {
    check_data(distance - 1 < written(), "a match reaches back before the data's start");
    check_data(length <= room(), kTooLong);
    const std::byte* from = at_ - distance;
    if (distance >= 8 && length + 16 <= room()) [[likely]] {
      // Most matches are short, and then take no branch that depends on their length.
      std::memcpy(at_, from, 8);
      std::memcpy(at_ + 8, from + 8, 8);
      for (size_t done = 16; done < length; done += 8) std::memcpy(at_ + done, from + done, 8);
    } else if (distance == 1) {
      std::memset(at_, static_cast<int>(*from), length);
    } else {
      for (size_t done = 0; done < length; ++done) at_[done] = from[done];
    }
    at_ += length;
  }

 private:
  size_t room() const { return static_cast<size_t>(end_ - at_); }

  std::byte* begin_;
  std::byte* at_;
  std::byte* end_;
};

}  // namespace lazarr::codecs
