#include "kernels/drivers/scan.hpp"
#include "kernels/registry.hpp"
#include "kernels/states/decaying.hpp"
#include "kernels/states/extrema.hpp"
#include "kernels/states/integers.hpp"
#include "kernels/states/latest.hpp"
#include "kernels/states/runs.hpp"
#include "kernels/states/sums.hpp"
#include "kernels/states/variance.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

template <class State>
constexpr auto scan = make<Scan<State>>;

std::unique_ptr<Step> make_fill(const Instruction& instruction) {
  return (Settings(instruction).limit == kInfinity ? scan<Latest> : scan<Fill>)(instruction);
}

constexpr Entry kSteps[] = {
    {"scan.sum", scan<Sum>},
    {"scan.sum.int", scan<IntegerSum<I64>>},
    {"scan.sum.uint", scan<IntegerSum<U64>>},
    {"scan.prod", scan<Product>},
    {"scan.prod.int", scan<IntegerProduct<I64>>},
    {"scan.prod.uint", scan<IntegerProduct<U64>>},
    {"scan.min", scan<Extremum<Least<F64>>>},
    {"scan.min.int", scan<Extremum<Least<I64>>>},
    {"scan.max", scan<Extremum<Greatest<F64>>>},
    {"scan.max.int", scan<Extremum<Greatest<I64>>>},
    {"scan.fill", make_fill},
    {"scan.runLength", scan<RunLength>},
    {"ewm.count", scan<DecayingCount>},
    {"ewm.sum", scan<DecayingSum>},
    {"ewm.mean", scan<DecayingMean>},
    {"ewm.var", scan<DecayingCovariance>},
    {"ewm.std", scan<Root<DecayingCovariance>>},
    {"ewm.cov", scan<DecayingCovariance>},
    {"ewm.corr", scan<DecayingCorrelation>},
};

}  // namespace

std::span<const Entry> scan_steps() { return kSteps; }

}  // namespace lazarr::LAZARR_TARGET
