#include "kernels/drivers/merged_window.hpp"
#include "kernels/drivers/placed_windows.hpp"
#include "kernels/drivers/variance_window.hpp"
#include "kernels/drivers/weighted_window.hpp"
#include "kernels/registry.hpp"
#include "kernels/states/comoments.hpp"
#include "kernels/states/extrema.hpp"
#include "kernels/states/higher_moments.hpp"
#include "kernels/states/sums.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

template <class State>
constexpr auto window = make<MergedWindow<State>>;

template <class Order>
constexpr auto age_of = make<MergedWindow<NewestExtremum<Order>, Gives::kAge>>;

template <class State>
constexpr auto rounded = make<MergedWindow<State, Gives::kFloat32>>;

constexpr Entry kSteps[] = {
    {"window.count", window<Count>},
    {"window.sum", window<Sum>},
    {"window.sum.float32", rounded<Sum>},
    {"window.mean", window<Mean>},
    {"window.mean.float32", rounded<Mean>},
    {"window.var", make<VarianceWindow<false>>},
    {"window.std", make<VarianceWindow<true>>},
    {"window.skew", window<Skewness>},
    {"window.kurtosis", window<Kurtosis>},
    {"window.sum.weighted", make<WeightedWindow<false>>},
    {"window.mean.weighted", make<WeightedWindow<true>>},

    {"window.slope", make<SlopeWindow>},
    {"window.bridge", make<BridgeWindow>},
    {"window.cov", window<Covariance>},
    {"window.corr", window<Correlation>},
    {"window.min", window<Extremum<Least<F64>>>},
    {"window.max", window<Extremum<Greatest<F64>>>},
    {"window.argmin", age_of<Least<F64>>},
    {"window.argmin.int", age_of<Least<I64>>},
    {"window.argmax", age_of<Greatest<F64>>},
    {"window.argmax.int", age_of<Greatest<I64>>},
};

}  // namespace

std::span<const Entry> window_steps() { return kSteps; }

}  // namespace lazarr::LAZARR_TARGET
