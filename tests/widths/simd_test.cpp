// Each operation on a vector gives, in every lane, the bits that C++ gives for a double.
#include "abut/physics/simd.hpp"

#include <gtest/gtest.h>

#include <limits>

namespace abut {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
constexpr double awkward[] = {0.0,     -0.0,  1,        -1,        0.1,         1.0 / 3,
                              -1e-300, 1e300, infinity, -infinity, not_a_number};

// The sign and payload of a NaN are the processor's own.
std::uint64_t pattern(double value) {
  return std::bit_cast<std::uint64_t>(std::isnan(value) ? not_a_number : value);
}

// Hides a value from the compiler, whose own arithmetic is not in question.
Pack opaque(double value) {
  const volatile double hidden = value;
  return Pack(static_cast<double>(hidden));
}

void expect_same(const char* name, Pack (*on_vectors)(Pack, Pack), double (*on_doubles)(double, double)) {
  for (const double a : awkward) {
    for (const double b : awkward) {
      const Pack found = on_vectors(opaque(a), opaque(b));
      for (int k = 0; k < lanes; ++k)
        ASSERT_EQ(pattern(lane(found, k)), pattern(on_doubles(a, b))) << name << " of " << a << ", " << b;
    }
  }
}

TEST(Simd, MinAndMaxTakeTheSecondUnlessTheFirstWins) {
  expect_same(
      "min", [](Pack a, Pack b) { return min(a, b); }, [](double a, double b) { return a < b ? a : b; });
  expect_same(
      "max", [](Pack a, Pack b) { return max(a, b); }, [](double a, double b) { return a > b ? a : b; });
  EXPECT_EQ(lane(clamp(opaque(not_a_number), 2, 3), 0), 2);
}

TEST(Simd, KeepsTheSignOfZero) {
  expect_same(
      "negation", [](Pack a, Pack b) { return -a * abs(b); },
      [](double a, double b) { return -a * std::abs(b); });
  expect_same(
      "root", [](Pack a, Pack b) { return sqrt(a) / b; },
      [](double a, double b) { return std::sqrt(a) / b; });
}

TEST(Simd, ComparesAsDoublesDo) {
  const auto code = [](auto a, auto b) {
    using T = decltype(a);
    const auto digit = [](auto holds, double value) { return select(holds, T(value), T(0.0)); };
    return digit(a < b, 1) + digit(a <= b, 2) + digit(a == b, 4) + digit(a >= b, 8) + digit(a > b, 16) +
           digit(!(a <= b), 32);
  };
  expect_same("comparisons", code, code);
}

#if defined(__FMA__) || defined(__aarch64__)
TEST(Simd, RoundsAMultiplyAddOnce) {
  expect_same(
      "fma", [](Pack a, Pack b) { return fma(a, b, Pack(-0.1 / 3)); },
      [](double a, double b) { return std::fma(a, b, -0.1 / 3); });
}
#endif

TEST(Simd, FindsAndPacksTheLanesOfEveryMask) {
  for (unsigned chosen = 0; chosen < 1U << lanes; ++chosen) {
    Mask mask = no_lanes();
    for (int k = 0; k < lanes; ++k) {
      if ((chosen >> k & 1U) != 0) mask = mask || lane_numbers() == Pack(k);
    }
    ASSERT_EQ(bits(mask), chosen);
    ASSERT_EQ(any(mask), chosen != 0);
    ASSERT_EQ(all(mask), std::popcount(chosen) == lanes);
    const Pack packed = compress(mask, lane_numbers());
    for (int k = 0, place = 0; k < lanes; ++k) {
      if ((chosen >> k & 1U) == 0) continue;
      ASSERT_EQ(lane(packed, place++), k);
    }
  }
}

TEST(Simd, ExpAndLogAgreeWithTheCLibrary) {
  constexpr double two_ulp = 2 * std::numeric_limits<double>::epsilon();
  for (int step = -999; step < 999; ++step) {
    const Pack x = 0.7 * step + 0.01 * lane_numbers() + 0.003;
    const Pack power = exp(x);
    for (int k = 0; k < lanes; ++k) {
      ASSERT_NEAR(lane(power, k) / std::exp(lane(x, k)), 1, two_ulp);
      ASSERT_NEAR(lane(log(power), k) / std::log(lane(power, k)), 1, two_ulp);
    }
  }
}

}  // namespace
}  // namespace abut
