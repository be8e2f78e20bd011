#include "abut/hydro/exact_sum.hpp"

namespace abut {
namespace {

// 2^exponent, which must be a normal number, or else too large for one.
double power_of_two(int exponent) {
  return exponent > 1023 ? HUGE_VAL
                         : std::bit_cast<double>(static_cast<std::uint64_t>(exponent + 1023) << 52);
}

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion): each call halves the view
void ExactSum::add(const PatchView& view, int field, const double* weights, int axis, int skip) {
  // A lane's sum of slices must stay below 2^53 units, so a large view is taken in halves.
  if (cell_count(view.size) >= std::int64_t{1} << (53 - slice_bits)) {
    const int cut = view.size[2] > 1 ? 2 : view.size[1] > 1 ? 1 : 0;
    const int half = view.size[cut] / 2;
    add(view.window({}, with(view.size, cut, half)), field, weights, axis, skip);
    add(view.window(with({}, cut, half), with(view.size, cut, view.size[cut] - half)), field,
        weights + (cut == axis ? half : 0), axis, skip);
    return;
  }
  const int length = view.size[0];
  const std::ptrdiff_t to_skip = (skip - field) * view.pitch;
  const auto each_term = [&](const auto& visit) __attribute__((always_inline)) {
    for_each_index(
        {}, with(view.size, 0, 1), [&](const CellIndex& row) __attribute__((always_inline)) {
          const double* values = &view(field, row);
          const Pack row_weight(weights[axis == 0 ? 0 : row[1]]);
          int i = 0;
          if (axis != 0 && skip == Fields::absent) {
            for (; i + lanes <= length; i += lanes) visit(row_weight * load(values + i));
          }
          for (; i < length; i += lanes) {
            Mask taken = lane_numbers() < Pack(length - i);
            if (skip != Fields::absent) taken = taken && load(values + to_skip + i) == Pack(0.0);
            visit(only_where(taken, (axis == 0 ? load(weights + i) : row_weight) * load(values + i)));
          }
        });
  };

  Pack largest(0.0);
  Mask finite = !no_lanes();  // a NaN may be lost in a maximum
  each_term([&](Pack term) __attribute__((always_inline)) {
    largest = max(largest, abs(term));
    finite = finite && abs(term) < Pack(HUGE_VAL);
  });
  is_finite_ = is_finite_ && all(finite);
  const double bound = largest_lane(largest);
  if (bound == 0 || !is_finite_) return;

  // The lowest slice such that every term rounds to zero in the one above it.
  ExactSum part;
  const auto biased_exponent = static_cast<int>(std::bit_cast<std::uint64_t>(bound) >> 52);
  part.top_ = std::max(lowest_top, (biased_exponent + 1 - 1023 + 30 * slice_bits) / slice_bits - 30);
  std::array<Pack, slices> rounders;
  std::array<Pack, slices> sums;
  for (int k = 0; k < slices; ++k) {
    rounders[k] = Pack(0x1.8p52 * power_of_two(slice_bits * (part.top_ - k)));
    sums[k] = Pack(0.0);
  }
  each_term([&](Pack term) __attribute__((always_inline)) {
    for (int k = 0; k < slices; ++k) {
      const Pack slice = (term + rounders[k]) - rounders[k];
      sums[k] += slice;
      term -= slice;
    }
  });
  for (int k = 0; k < slices; ++k) {
    const double units = sum_of_lanes(sums[k]) * power_of_two(-slice_bits * (part.top_ - k));
    part.is_finite_ = part.is_finite_ && std::isfinite(units);
    if (part.is_finite_) part.counts_[k] = static_cast<std::int64_t>(units);
  }
  add(part);
}

void ExactSum::add(std::span<const double> terms) {
  constexpr double weight = 1;
  std::array<double, lanes> lone{terms.front()};
  double* first = terms.size() == 1 ? lone.data() : const_cast<double*>(terms.data());
  add(PatchView::dense(first, {static_cast<int>(terms.size()), 1, 1}), 0, &weight, 1);
}

void ExactSum::add(const ExactSum& other, std::int64_t times) {
  is_finite_ = is_finite_ && other.is_finite_;
  if (other.top_ == top_) {
    for (int k = 0; k < slices; ++k) counts_[k] += times * other.counts_[k];
    return;
  }
  if (other.top_ <= top_ - slices) return;
  const int top = std::max(top_, other.top_);
  const auto slice = [top](const ExactSum& sum, int k) {
    return k >= top - sum.top_ ? sum.counts_[k - (top - sum.top_)] : 0;
  };
  std::array<Wide, slices> counts{};
  for (int k = 0; k < slices; ++k) counts[k] = slice(*this, k) + times * slice(other, k);
  top_ = top;
  counts_ = counts;
}

double ExactSum::value() const {
  if (!is_finite_) return std::nan("");
  long double total = 0;
  for (int k = 0; k < slices; ++k)
    total += std::ldexp(static_cast<long double>(counts_[k]), slice_bits * (top_ - k));
  return static_cast<double>(total);
}

}  // namespace abut
