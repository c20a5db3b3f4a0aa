#include "kernels/numeric/curves.hpp"
#include "kernels/numeric/histogram.hpp"
#include "kernels/numeric/polyfit.hpp"
#include "kernels/numeric/sparse_product.hpp"
#include "kernels/registry.hpp"

namespace lazarr::LAZARR_TARGET {
namespace {

// A straight line, the commonest fit, has code of its own that keeps all its sums in registers.
std::unique_ptr<Step> make_polyfit(const Instruction& instruction) {
  return (instruction.setting("degree", 0) == 1 ? make<Polyfit<1>> : make<Polyfit<0>>)(instruction);
}

constexpr Entry kSteps[] = {
    {"fold.polyfit", make_polyfit},
    {"fold.histogram", make<Histogram>},
    {"fold.sparse", make<SparseProduct<SumOfProducts>>},
    {"fold.sparse.valid", make<SparseProduct<SumOfValidProducts>>},
    {"fold.sparse.weights", make<SparseProduct<SumOfValidWeights>>},
    {"fold.sparse.common", make<SparseProduct<CommonValue>>},
    {"curves.keep", make<KeepCurves>},
    {"curves.follow", make<FollowCurves>},
};

}  // namespace

std::span<const Entry> numeric_steps() { return kSteps; }

}  // namespace lazarr::LAZARR_TARGET
