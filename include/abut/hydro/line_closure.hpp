// From a line's stored fields to its primitive state. Cells that need only mixture_rules.hpp, or
// Newton's method on one ratio, are done in short loops. A vector with any other, or with one that needs a
// repair, goes to the whole closure, which gives the rest the same bits.
#pragma once

#include "abut/closure/cell.hpp"
#include "abut/hydro/face_energy.hpp"
#include "abut/hydro/line.hpp"

namespace abut {

// The places of lambda and phi among what a phase carries.
inline constexpr int lambda_column = 0;
inline constexpr int phi_column = 1;

// How lambda or phi lies along a line. One that is 0 or 1 throughout stays so, and needs no flux of its own.
enum class Spread { zero, one, uneven };

// The state at the cells' centres.
struct CellLine {
  std::array<Column, 3> velocity;
  Column density;
  Column inverse_density;
  Column internal_energy;
  Column pressure;
  Column modulus;
  Column sound_speed;  // in a relaxed cell the frozen one, and else sqrt(modulus / density)
  Column least_pressure;
  Column xi;               // set for the reaction
  MaskColumn holds_gas{};  // set only in a line that has several phases

  struct Phase {
    Column fraction;  // if it is a stored one
    Column weight;
    Column density;
    std::array<Column, 2> carried;   // lambda and phi, if they are stored
    std::array<Spread, 2> spread{};  // of those, for a sweep
    bool present = false;            // in some cell; if not, nothing below is set

    bool has_partly_burnt = false;  // in some cell; if not, the next three are not set
    MaskColumn partly_burnt{};
    Column ratio;
    Column evaluations;  // of Newton's method; negated where there is no root

    // The phase's specific volume, and its LinearisedEos, whose values are those at p = 0.
    Column volume;
    Column energy_at_zero;
    Column xi;
    Column stiffness_at_zero;
    Column stiffness_slope;
    Column temperature_at_zero;
    Column temperature_slope;
    Column de_dlambda;

    // At the cell's pressure. A sweep gets the first three, and the others the last.
    Column energy;             // rho e
    Column energy_by_density;  // as in EnergyTangent
    Column bulk_modulus;       // rho c^2, in a line that relaxes
    Column temperature;

    [[nodiscard]] ABUT_INLINE LinearisedEos<Pack> linearised(std::ptrdiff_t q) const {
      return {energy_at_zero[q],      xi[q],
              stiffness_at_zero[q],   stiffness_slope[q],
              temperature_at_zero[q], temperature_slope[q],
              de_dlambda[q]};
    }
    [[nodiscard]] ABUT_INLINE EnergyTangent tangent(std::ptrdiff_t q) const {
      return {energy[q], xi[q], energy_by_density[q]};
    }
    ABUT_INLINE void set_tangent(std::ptrdiff_t q, const LinearisedEos<Pack>& linear, Pack at_volume,
                                 Pack at_pressure) {
      energy.set(q, linear.energy_at(at_pressure));
      energy_by_density.set(q, linear.energy_by_density(at_volume, at_pressure));
    }
  };
  PerMaterial<Phase> phases;
  int present_phases = 0;

  // `carried` is an index of Fields::carried.
  [[nodiscard]] Spread spread(int carried) const { return phases[carried / 2].spread[carried % 2]; }
  [[nodiscard]] bool varies(int carried) const { return spread(carried) == Spread::uneven; }

  // The curve at 0 K, in a line of one equation of state.
  Column cold_pressure;
  Column cold_energy;
  Column cold_modulus;

  MaskColumn valid{};
  MaskColumn irregular{};  // the cell needs the whole closure, and takes the rest of its vector along
  Column opened;           // the share of the cell that cavitation gave the gas; set only in such a vector

  bool relaxes = false;  // the scheme is relaxed, and the line has several phases
  MaskColumn relaxed{};  // in such a line, the cells whose phases each follow their own compression
};

struct ClosureTask {
  // A sweep wants each phase's tangent, and stores the ratios and what cavitation finds. Diagnostics want its
  // temperature, and the reaction how that and the pressure change with lambda.
  enum class For { sweep, diagnostics, reaction };

  For use{};
  LinePlace place;
  const Mask* live = nullptr;  // for each vector; the other lanes may hold anything
  const Mask* counted = nullptr;
  int stretch_field = Fields::absent;  // of the tile, once an earlier sweep of the step has set it

  [[nodiscard]] bool wants_temperature() const { return use != For::sweep; }
  [[nodiscard]] bool wants_de_dlambda() const { return use != For::diagnostics; }
};

struct ClosureOutcome {
  bool all_valid = true;  // of the counted cells
  bool cavitates = false;
  int partly_burnt_cells = 0;
};

ClosureOutcome close_line(const Model& model, const ClosureTask& task, CellLine& out, Counters& counters);

// For the reaction, whose cells lie in no view. The caller sets the internal energy, and each phase's weight,
// density, lambda, ratio and `present`. It also solves the vectors that come back irregular.
void close_reacting_line(const Model& model, const ClosureTask& task, CellLine& line, Counters& counters);

}  // namespace abut
