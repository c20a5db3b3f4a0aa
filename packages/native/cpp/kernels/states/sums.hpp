#pragma once

#include "kernels/states/state.hpp"

namespace lazarr::LAZARR_TARGET {

struct Count {
  static constexpr Reads kReads = Reads::kValue;

  F64 count{};

  void push(const Sample& sample) { count = count_where(is_present(sample.x), count); }
  void merge(const Count& later) { count += later.count; }
  F64 result(const Settings&) const { return count; }
};

struct Sum {
  static constexpr Reads kReads = Reads::kValue;

  F64 total{};
  F64 count{};

  void push(const Sample& sample) {
    const Mask present = is_present(sample.x);
    total = add_where(present, total, sample.x);
    count = count_where(present, count);
  }
  void merge(const Sum& later) {
    total += later.total;
    count += later.count;
  }
  F64 result(const Settings& settings) const {
    return nan_unless(count >= settings.min_count, total);
  }
};

struct Mean : Sum {
  F64 result(const Settings& settings) const { return Sum::result(settings) / count; }
};

struct Product {
  // A segment's own product can overflow where the running one does not.
  static constexpr bool kSerial = true;

  F64 product = splat(1);
  F64 count{};

  void push(const Sample& sample) {
    const Mask present = is_present(sample.x);
    product = select(present, product * sample.x, product);
    count = count_where(present, count);
  }
  void merge(const Product& later) {
    product *= later.product;
    count += later.count;
  }
  F64 result(const Settings& settings) const {
    return nan_unless(count >= settings.min_count, product);
  }
};

// A value of weight 0 counts, but adds nothing even if it is infinite.
struct WeightedSum {
  Sum products;
  F64 weight{};

  void push(const Sample& sample) {
    const Mask present = is_present(sample.x);
    products.total = add_where(present & (sample.y != 0), products.total, sample.x * sample.y);
    products.count = count_where(present, products.count);
    weight = add_where(present, weight, sample.y);
  }
  void merge(const WeightedSum& later) {
    products.merge(later.products);
    weight += later.weight;
  }
  F64 result(const Settings& settings) const { return products.result(settings); }
};

struct WeightedMean : WeightedSum {
  F64 result(const Settings& settings) const { return products.result(settings) / weight; }
};

}  // namespace lazarr::LAZARR_TARGET
