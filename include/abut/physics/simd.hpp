// One vocabulary for a double and for a vector of doubles, so that physics is written once.
//
// A lane gets the same bits on every vector target that has a fused multiply-add, and with every version of
// xsimd. So what those disagree on is defined here. They also disagree on != for a NaN: use < and >.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

// GCC 12 warns about its own AVX-512 intrinsics (GCC bug 105593).
#pragma GCC diagnostic push
#if !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif
#if defined(__SSE2__)
#include <immintrin.h>
#endif
#include <xsimd/xsimd.hpp>
#pragma GCC diagnostic pop

// Small kernels must melt into their loops; the compiler's own size limits are too shy for vector code.
// With the sanitizers, so much inlining takes many minutes to compile.
#if defined(__SANITIZE_ADDRESS__)
#define ABUT_INLINE inline
#else
#define ABUT_INLINE [[gnu::always_inline]] inline
#endif

#if defined(__AVX512F__)
// xsimd subtracts from zero on AVX-512 alone, which loses the sign of -0.
template <>
ABUT_INLINE xsimd::batch<double> xsimd::batch<double>::operator-() const noexcept {
  return -data;
}
#endif

#if defined(__AVX__) && !defined(__AVX512F__)
// xsimd 8 compares each half of the mask with zero.
template <>
ABUT_INLINE xsimd::batch_bool<double> xsimd::batch_bool<double>::operator!() const noexcept {
  return _mm256_xor_pd(data, _mm256_castsi256_pd(_mm256_set1_epi32(-1)));
}
#endif

namespace abut {

// Beware: Pack{x} is a list of lanes, and Pack(x) is x in every lane.
using Pack = xsimd::batch<double>;
using Mask = Pack::batch_bool_type;
inline constexpr int lanes = static_cast<int>(Pack::size);

template <class T>
using MaskOf = decltype(T() < T());

ABUT_INLINE Pack load(const double* from) {
  return Pack::load_unaligned(from);
}
ABUT_INLINE void store(double* to, Pack value) {
  value.store_unaligned(to);
}

ABUT_INLINE double select(bool take, double a, double b) {
  return take ? a : b;
}
ABUT_INLINE bool any(bool flag) {
  return flag;
}
ABUT_INLINE bool all(bool flag) {
  return flag;
}
ABUT_INLINE double fma(double a, double b, double c) {
  return a * b + c;
}
ABUT_INLINE double min(double a, double b) {
  return a < b ? a : b;
}
ABUT_INLINE double max(double a, double b) {
  return a > b ? a : b;
}
using std::abs;
using std::exp;
using std::log;
using std::sqrt;

// As for a double, the second is taken if either is a NaN or both are zeros. NEON's own instructions pass a
// NaN on, and xsimd's order of the operands depends on its version.
ABUT_INLINE Pack min(const Pack& a, const Pack& b) {
#if defined(__AVX512F__)
  return _mm512_min_pd(a, b);
#elif defined(__AVX__)
  return _mm256_min_pd(a, b);
#elif defined(__SSE2__)
  return _mm_min_pd(a, b);
#else
  return select(a < b, a, b);
#endif
}
ABUT_INLINE Pack max(const Pack& a, const Pack& b) {
#if defined(__AVX512F__)
  return _mm512_max_pd(a, b);
#elif defined(__AVX__)
  return _mm256_max_pd(a, b);
#elif defined(__SSE2__)
  return _mm_max_pd(a, b);
#else
  return select(a > b, a, b);
#endif
}

// xsimd 8 gives a separate multiply and add on AVX-512.
ABUT_INLINE Pack fma(const Pack& a, const Pack& b, const Pack& c) {
#if defined(__AVX512F__)
  return _mm512_fmadd_pd(a, b, c);
#elif defined(__AVX__) && defined(__FMA__)
  return _mm256_fmadd_pd(a, b, c);
#elif defined(__aarch64__)
  return vfmaq_f64(c, a, b);
#else
  return a * b + c;
#endif
}

#if defined(__AVX__) && !defined(__AVX512F__)
// GCC 12 would first make a mask of the mask.
ABUT_INLINE Pack select(const Mask& take, const Pack& a, const Pack& b) {
  __m256d chosen;
  asm("vblendvpd %3, %2, %1, %0" : "=x"(chosen) : "x"(b.data), "xm"(a.data), "x"(take.data));
  return chosen;
}
#endif

// select(take, value, 0)
ABUT_INLINE Pack only_where(const Mask& take, const Pack& value) {
#if defined(__AVX__) && !defined(__AVX512F__)
  return _mm256_and_pd(take.data, value.data);
#else
  return select(take, value, Pack(0.0));
#endif
}

// Leaves the other lanes of `to` as they are, but may rewrite them.
ABUT_INLINE void store_where(const Mask& take, double* to, const Pack& value) {
#if defined(__AVX512F__)
  _mm512_mask_storeu_pd(to, take.data, value);
#else
  store(to, select(take, value, load(to)));
#endif
}

ABUT_INLINE Mask no_lanes() {
  return Pack(0.0) > Pack(0.0);
}

// Bit k is set where lane k is.
ABUT_INLINE unsigned bits(Mask mask) {
#if defined(__AVX512F__)
  return mask.data;
#elif defined(__AVX__)
  return static_cast<unsigned>(_mm256_movemask_pd(mask));
#elif defined(__aarch64__)
  return static_cast<unsigned>((mask.data[0] & 1U) | (mask.data[1] & 2U));
#else
  double flags[lanes];
  store(flags, select(mask, Pack(1.0), Pack(0.0)));
  unsigned result = 0;
  for (int k = 0; k < lanes; ++k) result |= flags[k] != 0 ? 1U << k : 0U;
  return result;
#endif
}

ABUT_INLINE int count(Mask mask) {
  return __builtin_popcount(bits(mask));
}

// The lanes 0, 1, 2, ...
ABUT_INLINE Pack lane_numbers() {
  static constexpr double numbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
  return load(numbers);
}

ABUT_INLINE double lane(Pack value, int k) {
  double values[lanes];
  store(values, value);
  return values[k];
}

ABUT_INLINE void set_lane(Pack& value, int k, double to) {
  value = select(lane_numbers() == Pack(k), Pack(to), value);
}

// Calls visit(k) for each lane that is set.
template <class Visitor>
ABUT_INLINE void for_each_lane(Mask mask, Visitor&& visit) {
  for (unsigned left = bits(mask); left != 0; left &= left - 1) visit(__builtin_ctz(left));
}

// Plain loads, which are as quick as the gather instructions where those are good, and far quicker elsewhere.
ABUT_INLINE Pack gather_lanes(const double* from, const std::array<std::ptrdiff_t, lanes>& offsets) {
#if defined(__AVX512F__)
  return _mm512_setr_pd(from[offsets[0]], from[offsets[1]], from[offsets[2]], from[offsets[3]],
                        from[offsets[4]], from[offsets[5]], from[offsets[6]], from[offsets[7]]);
#elif defined(__AVX__)
  return _mm256_setr_pd(from[offsets[0]], from[offsets[1]], from[offsets[2]], from[offsets[3]]);
#else
  const std::array values{from[offsets[0]], from[offsets[1]]};
  return load(values.data());
#endif
}

// For terms whose sum is exact, since their order depends on the target.
ABUT_INLINE double sum_of_lanes(Pack value) {
#if defined(__AVX512F__)
  return _mm512_reduce_add_pd(value);
#else
  double sum = 0;
  for (int k = 0; k < lanes; ++k) sum += value.data[k];
  return sum;
#endif
}

ABUT_INLINE double largest_lane(Pack value) {
#if defined(__AVX512F__)
  return _mm512_reduce_max_pd(value);
#else
  double largest = value.data[0];
  for (int k = 1; k < lanes; ++k) largest = max(largest, value.data[k]);
  return largest;
#endif
}

#if defined(__AVX2__) && !defined(__AVX512F__)
// Moves the chosen lanes to the front, or back from it, by a table of shuffles of their halves.
template <bool Back>
ABUT_INLINE Pack shuffle_chosen(Mask chosen, Pack value) {
  alignas(32) static constexpr auto sources = [] {
    std::array<std::array<std::int32_t, 8>, 16> table{};
    for (int mask = 0; mask < 16; ++mask) {
      for (int k = 0, front = 0; k < 4; front += mask >> k++ & 1) {
        for (int half = 0; half < 2; ++half)
          table[mask][2 * (Back ? k : front) + half] = 2 * (Back ? front : k) + half;
      }
    }
    return table;
  }();
  return _mm256_castps_pd(
      _mm256_permutevar8x32_ps(_mm256_castpd_ps(value), std::bit_cast<__m256i>(sources[bits(chosen)])));
}
#endif

// The chosen lanes, moved to the front.
ABUT_INLINE Pack compress(Mask chosen, Pack value) {
#if defined(__AVX512F__)
  return _mm512_mask_compress_pd(value, chosen.data, value);
#elif defined(__AVX2__)
  return shuffle_chosen<false>(chosen, value);
#else
  Pack packed = value;
  int next = 0;
  for_each_lane(chosen, [&](int k) { packed.data[next++] = value.data[k]; });
  return packed;
#endif
}

// The inverse: the front lanes of `packed` go to the chosen ones, and the others are those of `rest`.
ABUT_INLINE Pack expand(Mask chosen, Pack packed, Pack rest) {
#if defined(__AVX512F__)
  return _mm512_mask_expand_pd(rest, chosen.data, packed);
#elif defined(__AVX2__)
  return select(chosen, shuffle_chosen<true>(chosen, packed), rest);
#else
  int next = 0;
  for_each_lane(chosen, [&](int k) { rest.data[k] = packed.data[next++]; });
  return rest;
#endif
}

template <class T>
ABUT_INLINE T clamp(T value, double low, double high) {
  return min(max(value, T(low)), T(high));
}

// The same bits as a vector of another type. xsimd 11 changed what its own bitwise_cast takes.
template <class To, class From>
ABUT_INLINE To reinterpret(From from) {
  return To(std::bit_cast<decltype(To::data)>(from.data));
}

// exp, to 2 ulp, saturating near 1e-304 and 1e304 so that it never makes an infinity or a denormal.
ABUT_INLINE Pack exp(Pack x) {
  constexpr double round_to_integer = 0x1.8p52;
  x = clamp(x, -700, 700);
  const Pack shifted = fma(x, Pack(1.4426950408889634), Pack(round_to_integer));
  const Pack n = shifted - round_to_integer;
  const Pack r = fma(n, Pack(-1.90821492927058770002e-10), fma(n, Pack(-6.93147180369123816490e-01), x));
  // Taylor's series on |r| < ln(2)/2, in Estrin's order.
  const Pack r2 = r * r;
  const Pack r4 = r2 * r2;
  const auto pair = [&](double low, double high) { return fma(r, Pack(high), Pack(low)); };
  const Pack terms_2_5 = fma(r2, pair(1.0 / 24, 1.0 / 120), pair(1.0 / 2, 1.0 / 6));
  const Pack terms_6_9 = fma(r2, pair(1.0 / 40320, 1.0 / 362880), pair(1.0 / 720, 1.0 / 5040));
  const Pack terms_10_12 = fma(r2, Pack(1.0 / 479001600), pair(1.0 / 3628800, 1.0 / 39916800));
  const Pack series = fma(r2, fma(r4, fma(r4, terms_10_12, terms_6_9), terms_2_5), r) + 1.0;
  using Bits = xsimd::batch<std::int64_t>;
  return reinterpret<Pack>(reinterpret<Bits>(series) + (reinterpret<Bits>(shifted) << 52));
}

// log of a positive normal number, to 2 ulp. Zero gives about -709.
ABUT_INLINE Pack log(Pack x) {
  using Bits = xsimd::batch<std::uint64_t>;
  // Splits x into 2^n m with m in [1/sqrt(2), sqrt(2)).
  constexpr std::uint64_t one = 0x3ff0000000000000;
  constexpr std::uint64_t root_half = 0x3fe6a09e667f3bcd;
  const Bits moved = reinterpret<Bits>(x) + Bits(one - root_half);
  const Pack n = reinterpret<Pack>((moved >> 52) | Bits(0x4330000000000000)) - (0x1p52 + 1023);
  const Pack m = reinterpret<Pack>((moved & Bits(0x000fffffffffffff)) + Bits(root_half));
  // log m = 2 atanh s.
  const Pack s = (m - 1.0) / (m + 1.0);
  const Pack q = s * s;
  const Pack q2 = q * q;
  const Pack q4 = q2 * q2;
  const auto pair = [&](double low, double high) { return fma(q, Pack(2 / high), Pack(2 / low)); };
  const Pack low = fma(q2, pair(7, 9), pair(3, 5));
  const Pack high = fma(q4, Pack(2.0 / 19), fma(q2, pair(15, 17), pair(11, 13)));
  return fma(n, Pack(0.6931471805599453), fma(s * q, fma(q4, high, low), s + s));
}

}  // namespace abut
