// Finds waves and shear by the second differences of pressure and velocity, however little they change the
// density. Each is measured against its range on the whole mesh, which is known only when every rank has
// looked at all of its cells; so the cells that may count are kept until then.
#pragma once

#include <mpi.h>

#include <vector>

#include "abut/hydro/tile.hpp"
#include "abut/input/case.hpp"
#include "abut/mesh/patch.hpp"
#include "flow_range.hpp"

namespace abut {

// The share of an error's limit that asks for the level. Those below the finest cost little.
double error_threshold(const AmrSpec& amr, int level);

// A cell that asks for the level `target`.
struct WaveCell {
  int level = 0;
  CellIndex index{};
  int target = 0;
  std::array<double, 3> velocity{};
  double sound_speed = 0;
};

class WaveFinder {
 public:
  WaveFinder(const AmrSpec& amr, const Model& model, int dimensions)
      : amr_(amr), dimensions_(dimensions), flow_(model, dimensions) {}

  [[nodiscard]] bool is_on() const { return amr_.pressure_error > 0 || amr_.velocity_error > 0; }
  // The tile holds the box's cells, and their ghost cells.
  void look_at(const CellBox& box, const Tile& tile);
  // For a patch whose cells and ghost cells are all equal.
  void look_at_undisturbed(const PatchView& cells);
  // Collective. Those that ask for a level, of the cells that this rank has looked at. Starts afresh.
  std::vector<WaveCell> take(MPI_Comm comm);

 private:
  // The largest second differences along any axis.
  template <class T>
  struct Errors {
    T pressure;
    T velocity;
  };
  struct Candidate {
    WaveCell cell;
    Errors<double> own;
    Errors<double> coarser;  // between cells two apart, as the next coarser level would find them
    double impedance;
    double modulus;
  };
  // The errors that ask for a level, and the pressure's round-off.
  struct Limits {
    Errors<double> errors;
    double round_off;
    double pressure_range;

    template <class T>
    [[nodiscard]] MaskOf<T> passed_by(const Errors<T>& found, T impedance, T modulus) const;
  };

  [[nodiscard]] Limits limits(int level) const;
  [[nodiscard]] Errors<Pack> errors_at(const PatchView& flow, const double* at, int distance) const;

  const AmrSpec& amr_;
  int dimensions_;
  PrimitiveFlow flow_;
  FlowRange range_;
  std::vector<Candidate> candidates_;
};

}  // namespace abut
