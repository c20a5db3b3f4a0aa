#include "kernels/drivers/fold.hpp"
#include "kernels/registry.hpp"
#include "kernels/states/comoments.hpp"
#include "kernels/states/extrema.hpp"
#include "kernels/states/higher_moments.hpp"
#include "kernels/states/integers.hpp"
#include "kernels/states/sums.hpp"
#include "kernels/states/variance.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

template <class State>
constexpr auto fold = make<Fold<State>>;

constexpr Entry kSteps[] = {
    {"fold.count", fold<Count>},
    {"fold.sum", fold<Sum>},
    {"fold.sum.int", fold<IntegerSum<I64>>},
    {"fold.sum.uint", fold<IntegerSum<U64>>},
    {"fold.sum.weighted", fold<WeightedSum>},
    {"fold.sumOfSquares.int", fold<IntegerSumOfSquares<I64>>},
    {"fold.sumOfSquares.uint", fold<IntegerSumOfSquares<U64>>},
    {"fold.prod", fold<Product>},
    {"fold.prod.int", fold<IntegerProduct<I64>>},
    {"fold.prod.uint", fold<IntegerProduct<U64>>},
    {"fold.mean", fold<Mean>},
    {"fold.mean.weighted", fold<WeightedMean>},
    {"fold.var", fold<Variance>},
    {"fold.var.weighted", fold<WeightedVariance>},
    {"fold.std", fold<Root<Variance>>},
    {"fold.std.weighted", fold<Root<WeightedVariance>>},
    {"fold.skew", fold<Skewness>},
    {"fold.kurtosis", fold<Kurtosis>},
    {"fold.cov", fold<Covariance>},
    {"fold.corr", fold<Correlation>},
    {"fold.min", fold<Extremum<Least<F64>>>},
    {"fold.min.int", fold<Extremum<Least<I64>>>},
    {"fold.max", fold<Extremum<Greatest<F64>>>},
    {"fold.max.int", fold<Extremum<Greatest<I64>>>},
    {"fold.argmin", fold<ArgExtremum<Least<F64>>>},
    {"fold.argmin.int", fold<ArgExtremum<Least<I64>>>},
    {"fold.argmax", fold<ArgExtremum<Greatest<F64>>>},
    {"fold.argmax.int", fold<ArgExtremum<Greatest<I64>>>},
    {"fold.first", fold<Edge<Least<F64>>>},
    {"fold.last", fold<Edge<Greatest<F64>>>},
};

}  // namespace

std::span<const Entry> fold_steps() { return kSteps; }

}  // namespace lazarr::LAZARR_TARGET
