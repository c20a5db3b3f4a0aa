#include "kernels/drivers/span_window.hpp"
#include "kernels/registry.hpp"
#include "kernels/states/comoments.hpp"
#include "kernels/states/extrema.hpp"
#include "kernels/states/higher_moments.hpp"
#include "kernels/states/sums.hpp"
#include "kernels/states/variance.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

template <class State>
constexpr auto window = make<SpanWindow<State>>;
template <class Order>
constexpr auto age_of = make<SpanWindow<NewestExtremum<Order>, Gives::kAge>>;

constexpr Entry kSteps[] = {
    {"span.count", window<Count>},
    {"span.sum", window<Sum>},
    {"span.mean", window<Mean>},
    {"span.var", window<Variance>},
    {"span.std", window<Root<Variance>>},
    {"span.skew", window<Skewness>},
    {"span.kurtosis", window<Kurtosis>},
    {"span.cov", window<Covariance>},
    {"span.corr", window<Correlation>},
    {"span.min", window<Extremum<Least<F64>>>},
    {"span.max", window<Extremum<Greatest<F64>>>},
    {"span.argmin", age_of<Least<F64>>},
    {"span.argmin.int", age_of<Least<I64>>},
    {"span.argmax", age_of<Greatest<F64>>},
    {"span.argmax.int", age_of<Greatest<I64>>},
};

}  // namespace

std::span<const Entry> span_window_steps() { return kSteps; }

}  // namespace lazarr::LAZARR_TARGET
