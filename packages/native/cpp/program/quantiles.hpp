#pragma once

// The order kernels that JavaScript calls outside a program.

#include <memory>
#include <span>

#include "program/instruction.hpp"
#include "simd/target.hpp"

namespace lazarr {

// A cascade of quantile filters over one endless series.
class Stream {
 public:
  virtual ~Stream() = default;

  virtual double feed(double sample) = 0;
  // `samples` and `results` have one length, and are either the same memory or do not overlap.
  virtual void feed(std::span<const double> samples, std::span<double> results) = 0;
  virtual void reset() = 0;
};

// Each stage is a "scan.quantileFilter" instruction.
LAZARR_PER_TARGET(std::unique_ptr<Stream> make_stream(std::span<const Instruction> stages))

}  // namespace lazarr
