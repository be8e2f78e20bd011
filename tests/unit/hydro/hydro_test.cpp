#include <gtest/gtest.h>

#include <random>

#include "abut/hydro/exact_sum.hpp"
#include "abut/hydro/hllc.hpp"

namespace abut {
namespace {

FaceState<double> gas(double density, double normal, double tangent, double pressure) {
  return {density, normal, tangent * tangent, pressure, pressure / 0.4, std::sqrt(1.4 * pressure / density),
          density};
}

FaceFlux<double> hllc(const FaceState<double>& left, const FaceState<double>& right) {
  const UpwindWaves<double> waves = hllc_waves(left, right, davis_speeds(left, right));
  return hllc_flux(waves.from_left ? left : right, waves);
}

FaceState<double> random_gas(std::mt19937& random) {
  std::uniform_real_distribution<double> unit(-1, 1);
  return gas(std::pow(100, unit(random)), 5 * unit(random), unit(random), std::pow(100, unit(random)));
}

TEST(Hllc, GivesEulersFluxForEqualStates) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 1000; ++trial) {
    const FaceState<double> s = random_gas(random);
    const FaceFlux<double> flux = hllc(s, s);
    const double energy = s.internal_energy + 0.5 * s.density * (s.normal * s.normal + s.tangent_squared);
    EXPECT_NEAR(flux.volume, s.normal, 1e-12);
    EXPECT_NEAR(flux.normal + flux.pressure, s.density * s.normal * s.normal + s.pressure, 1e-9);
    EXPECT_NEAR(flux.mass, s.density * s.normal, 1e-9);
    EXPECT_NEAR(flux.energy, s.normal * (energy + s.pressure), 1e-9);
  }
}

// Toro's equations 10.38 and 10.39 as printed: F* = F + S (U* - U).
TEST(Hllc, AgreesWithTheTextbookForm) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 1000; ++trial) {
    const FaceState<double> left = random_gas(random);
    const FaceState<double> right = random_gas(random);
    const double sl = std::min(left.normal - left.sound_speed, right.normal - right.sound_speed);
    const double sr = std::max(left.normal + left.sound_speed, right.normal + right.sound_speed);
    if (sl >= 0 || sr <= 0) continue;
    const double ml = left.density * (sl - left.normal);
    const double mr = right.density * (sr - right.normal);
    const double star = (right.pressure - left.pressure + ml * left.normal - mr * right.normal) / (ml - mr);
    const FaceState<double>& s = star >= 0 ? left : right;
    const double wave = star >= 0 ? sl : sr;
    const double density = s.density * (wave - s.normal) / (wave - star);
    const double energy = s.internal_energy + 0.5 * s.density * (s.normal * s.normal + s.tangent_squared);
    const double star_energy =
        density *
        (energy / s.density + (star - s.normal) * (star + s.pressure / (s.density * (wave - s.normal))));

    const FaceFlux<double> flux = hllc(left, right);
    EXPECT_NEAR(flux.volume * s.density, s.density * s.normal + wave * (density - s.density), 1e-9);
    EXPECT_NEAR(flux.normal + flux.pressure,
                s.density * s.normal * s.normal + s.pressure + wave * (density * star - s.density * s.normal),
                1e-8);
    EXPECT_NEAR(flux.energy, s.normal * (energy + s.pressure) + wave * (star_energy - energy), 1e-7);
  }
}

TEST(Hllc, LetsOnlyPressureThroughAMirror) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 1000; ++trial) {
    const FaceState<double> s = random_gas(random);
    const FaceFlux<double> flux =
        hllc(s, gas(s.density, -s.normal, std::sqrt(s.tangent_squared), s.pressure));
    EXPECT_EQ(flux.volume, 0);
    EXPECT_EQ(flux.energy, 0);
  }
}

// Linear acoustics: u* = (p_left - p_right) / (Z_left + Z_right), whatever density the faces were given.
TEST(Hllc, TakesItsImpedancesFromTheCells) {
  FaceState<double> left = gas(1, 0, 0, 1.001);
  FaceState<double> right = gas(1, 0, 0, 1);
  left.sound_speed = right.sound_speed = 2;
  left.cell_density = 500;
  EXPECT_NEAR(hllc(left, right).velocity, 0.001 / (2 * 500 + 2 * 1), 1e-15);
}

TEST(Hllc, LetsNothingCrossAGapThatCoversTheFace) {
  const FaceState<double> left = gas(1, -9, 1, 1);
  const FaceState<double> right = gas(2, 7, 1, 1);
  UpwindWaves<double> waves = hllc_waves(left, right, davis_speeds(left, right));
  ASSERT_LT(waves.pressure, 0);
  open_gap(true, waves);
  const FaceFlux<double> flux = hllc_flux(waves.from_left ? left : right, waves);
  for (const double part : {flux.volume, flux.normal, flux.pressure, flux.mass, flux.energy})
    EXPECT_EQ(part, 0);
}

double sum_in_pieces(std::vector<double> terms, int piece) {
  const int size = static_cast<int>(terms.size());
  terms.resize(size + view_padding);
  const double weight = 1;
  ExactSum total;
  for (int first = 0; first < size; first += piece) {
    ExactSum part;
    part.add(PatchView::dense(&terms[first], {std::min(piece, size - first), 1, 1}), 0, &weight, 1);
    total.add(part);
  }
  return total.value();
}

TEST(ExactSum, GivesTheSameBitsInAnyOrderAndGrouping) {
  std::mt19937 random(4);
  std::uniform_real_distribution<double> unit(-1, 1);
  for (int trial = 0; trial < 100; ++trial) {
    const double scale = std::pow(1e100, unit(random));
    std::vector<double> terms(500);
    long double expected = 0;
    for (double& term : terms) expected += term = scale * unit(random) * std::pow(1e30, unit(random));
    const double sum = sum_in_pieces(terms, 500);
    EXPECT_NEAR(sum / static_cast<double>(expected), 1, 1e-15);
    std::shuffle(terms.begin(), terms.end(), random);
    EXPECT_EQ(sum_in_pieces(terms, 1 + trial), sum);
  }
}

TEST(ExactSum, TakesAPatchOfAnySize) {
  std::vector<double> terms(std::size_t{1} << 21, 0x1.fffffffffp35);
  EXPECT_EQ(sum_in_pieces(terms, 1 << 21), 0x1.fffffffffp56);
  terms.resize(terms.size() + view_padding);
  const std::vector<double> weights(128, 0.5);
  ExactSum cube;
  cube.add(PatchView::dense(terms.data(), {128, 128, 128}), 0, weights.data(), 1);
  EXPECT_EQ(cube.value(), 0x1.fffffffffp55);
}

TEST(ExactSum, IsNotFiniteIfATermIsNot) {
  for (const double bad : {std::nan(""), HUGE_VAL, -HUGE_VAL, 1e308}) {
    for (int place = 0; place < 20; ++place) {
      std::vector<double> terms(20, place % 2);
      terms[place] = bad;
      EXPECT_TRUE(std::isnan(sum_in_pieces(terms, 1 + place))) << bad << " at " << place;
    }
  }
}

TEST(ExactSum, KeepsWhatAPlainSumLoses) {
  EXPECT_EQ(sum_in_pieces({1e17, 1, -1e17}, 2), 1);
}

}  // namespace
}  // namespace abut
