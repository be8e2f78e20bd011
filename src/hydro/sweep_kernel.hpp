// A sweep as a pipeline of four stages: closure, reconstruction, flux, update. Each stage runs a vector or
// two behind the one before, so their work overlaps in the processor, what passes between them stays in the
// first-level cache, and the tile can be updated in place.
#pragma once

#include "abut/hydro/prefetch.hpp"
#include "abut/hydro/sweep.hpp"
#include "face_flux.hpp"

namespace abut {

// The last four vectors of each stage. What is left from an earlier sweep reaches only lanes that are thrown
// away.
struct Sweeper::Rings {
  std::array<SweepCells, 4> cells;
  std::array<SweepFaces, 4> faces;
  std::array<Fluxes, 4> fluxes;
};

// Masked handles walls and first-order cells; elsewhere it gives the same bits.
template <int Axis, int Phases, bool Masked>
class SweepKernel {
 public:
  SweepKernel(const Model& model, Tile& tile, const SweepPlan& plan, const SweepTask& task,
              SweepReport& report, Counters& counters, Sweeper::Rings& rings)
      : model_(model),
        tile_(tile),
        plan_(plan),
        task_(task),
        report_(report),
        counters_(counters),
        data_(tile.whole().data),
        pitch_(tile.whole().pitch),
        shock_marks_(data_ + tile.shock_field() * pitch_),
        ratio_(task.dt / task.spacing),
        follows_a_sweep_(tile.ghost_rows() > 0 && !task.cover_ghosts),
        next_edge_(plan.edge_faces.data()),
        rings_(rings) {}

  void run() {
    const SweepPlan::Item* items = plan_.items.data();
    const int size = static_cast<int>(plan_.items.size());
    const auto exists = [size](int q) { return q >= 0 && q < size; };
    const bool records = task_.edges[0] != nullptr || task_.edges[1] != nullptr;
    Prefetcher prefetcher(task_.wanted_next, model_.fields.count, size);
    for (int q = 0; q < size + 5; ++q) {
      prefetcher.advance();
      if (exists(q)) close(items[q], rings_.cells[q & 3]);
      if (exists(q - 2) && items[q - 2].reconstructs) find_faces(items[q - 2], q - 2);
      if (exists(q - 4) && items[q - 4].has_flux) find_flux(items[q - 4], q - 4);
      if (exists(q - 5)) {
        if (items[q - 5].updates) update(items[q - 5], q - 5);
        if (records && next_edge_->item == q - 5) record_edges(q - 5);
      }
    }
    for (int k = 0; k < lanes; ++k) report_.courant = max(report_.courant, ratio_ * lane(fastest_, k));
  }

 private:
  ABUT_INLINE void close(const SweepPlan::Item& item, SweepCells& out) {
    const Fields& fields = model_.fields;
    double* at = data_ + item.offset;
    Mask owned = item.owned;
    if constexpr (Masked) {
      out.solid = fields.solid == Fields::absent ? Pack(0.0) : load(at + fields.solid * pitch_);
      out.flat = tile_.first_order ? load(at + tile_.flat_field() * pitch_) : Pack(0.0);
      owned = owned && out.solid == Pack(0.0);
    }
    Cells cells;
    Thermo thermo;
    const Mask cavitated =
        read_and_solve<Phases>(model_, at, pitch_, item.live, owned, cells, thermo, counters_);
    if (Phases == 2 && any(cavitated)) {
      double* fraction = at + Fields::fraction * pitch_;
      store(fraction, select(cavitated, cells.fraction, load(fraction)));
      counters_[Count::cavitation] += count(cavitated && owned);
    }
    if (any(thermo.partly_burnt)) cells.write_ratios<Phases>(fields, at, pitch_, thermo.partly_burnt);
    if (any(owned && !thermo.valid)) report_bad(item, owned && !thermo.valid);

    // What the closure leaves in a cell that it passes over depends on the other lanes, and must not be used.
    thermo.pressure = select(cells.sound, thermo.pressure, Pack(std::nan("")));
    thermo.modulus = select(cells.sound, thermo.modulus, Pack(std::nan("")));
    if constexpr (Phases == 2) out.fraction = cells.fraction;
    out.normal = cells.velocity[Axis];
    out.tangent = cells.velocity[1 - Axis];
    out.pressure = thermo.pressure;
    out.modulus = thermo.modulus;
    out.sound_speed = cells.sound_speed(thermo);
    out.density = cells.density;
    out.inverse_density = cells.inverse_density;
    out.least_pressure = thermo.least_pressure;
    fastest_ = select(owned && thermo.valid, max(fastest_, abs(out.normal) + out.sound_speed), fastest_);
#pragma GCC unroll 2
    for (int i = 0; i < Phases; ++i) {
      const PhaseInput<Pack>& phase = cells.mixture.phases[i];
      const LinearisedEos<Pack>& linear = thermo.linearised[i];
      out.phases[i].density = cells.phase_density[i];
      out.present[i] = Phases == 1 || any(item.live && phase.weight > Pack(0.0));
      if (!out.present[i]) continue;
      const Pack energy = fma(linear.xi, thermo.pressure, linear.energy);
      const Pack by_density = phase.volume * (energy + thermo.pressure -
                                              fma(linear.stiffness_slope, thermo.pressure, linear.stiffness));
      out.phases[i].energy = energy;
      out.phases[i].by_pressure = linear.xi;
      out.phases[i].by_density = select(phase.density < cells.phase_density[i], Pack(0.0), by_density);
      out.phases[i].de_dlambda = linear.de_dlambda;
    }
#pragma GCC unroll 4
    for (int k = 0; k < 2 * Phases; ++k) {
      if (fields.carried[k] != Fields::absent) out.carried[k] = cells.carried[k];
    }
  }

  [[nodiscard]] ABUT_INLINE double curvature(const SweepPlan::Item& item) const {
    return Axis == 1 && task_.radial ? tile_.curvature(item.row) : 0;
  }

  [[nodiscard]] ABUT_INLINE Stencil stencil(int q) const {
    return {rings_.cells[(q - 1) & 3], rings_.cells[q & 3], rings_.cells[(q + 1) & 3]};
  }

  ABUT_INLINE void find_faces(const SweepPlan::Item& item, int q) {
    const Mask flat = Masked ? rings_.cells[q & 3].flat > Pack(0.0) : no_lanes();
    const Mask invalid = item.live && reconstruct<Axis, Phases, Masked, Masked>(
                                          model_.fields, stencil(q), ratio_, curvature(item), {flat, flat},
                                          rings_.faces[q & 3]);
    if (any(invalid)) flatten(item, q, invalid, flat);
    if (task_.cover_ghosts) {
      double* mark = shock_marks_ + item.offset;
      const SweepFaces& cells = rings_.faces[q & 3];
      store(mark, select(item.live, shock_strength(cells.compression, cells.sound_speed), load(mark)));
    }
  }

  [[gnu::noinline]] void flatten(const SweepPlan::Item& item, int q, Mask invalid, Mask flat) {
    counters_[Count::flat_reconstruction] += count(invalid && item.owned);
    reconstruct<Axis, Phases, Masked, true>(model_.fields, stencil(q), ratio_, curvature(item),
                                            {flat, invalid || flat}, rings_.faces[q & 3]);
  }

  ABUT_INLINE void find_flux(const SweepPlan::Item& item, int q) {
    using Faces = UpperFaces<Axis, Phases, Masked>;
    const SweepFaces& here = rings_.faces[q & 3];
    const SweepFaces& after = rings_.faces[(q + 1) & 3];
    const Mask gap = Faces(model_, here, after).find_fluxes(item.live, rings_.fluxes[q & 3]);
    if (any(gap)) counters_[Count::open_gap] += count(gap && item.owned);
    if (!follows_a_sweep_) return;
    const double* mark = shock_marks_ + item.offset;
    const Pack strength = max(load(mark), load(mark + (Axis == 0 ? 1 : tile_.whole().row)));
    if (const Mask in_shock = item.live && strength > Pack(0.0); any(in_shock)) [[unlikely]]
      Faces(model_, here, after).damp_shock(in_shock, strength, rings_.fluxes[q & 3]);
  }

  // The paper's equations 11 and 26, along one axis.
  ABUT_INLINE void update(const SweepPlan::Item& item, int q) {
    const Fluxes& before = rings_.fluxes[(q - 1) & 3];
    const Fluxes& here = rings_.fluxes[q & 3];
    Mask updated = item.updated;
    if constexpr (Masked) updated = updated && rings_.faces[q & 3].solid == Pack(0.0);
    // dt times each face's area over the cell's volume.
    const Pack upper(ratio_ * (1 + 0.5 * curvature(item)));
    const Pack lower(ratio_ * (1 - 0.5 * curvature(item)));
    const auto at_lower = [&](int which) __attribute__((always_inline)) {
      return below<Axis>(before.field[which], here.field[which]);
    };
    const auto outflow = [&](int which) __attribute__((always_inline)) {
      return upper * here.field[which] - lower * at_lower(which);
    };
    double* at = data_ + item.offset;
    const std::ptrdiff_t pitch = pitch_;
    const auto old = [&](int which) __attribute__((always_inline)) {
      return load(at + which * pitch);
    };
    const auto put = [&](int which, Pack value) __attribute__((always_inline)) {
      store(at + which * pitch, select(updated, value, old(which)));
    };

    // The pressure enters as a gradient, so rest stays rest in any geometry. Adding 0 turns -0 into 0.
    constexpr int normal = Fields::momentum[Axis];
    constexpr int tangent = Fields::momentum[1 - Axis];
    const Pack push = here.pressure - below<Axis>(before.pressure, here.pressure);
    put(normal, old(normal) - fma(Pack(ratio_), push, outflow(normal)) + 0.0);
    put(tangent, old(tangent) - outflow(tangent) + 0.0);
    put(Fields::energy, old(Fields::energy) - outflow(Fields::energy));

    Mask clipped = no_lanes();
#pragma GCC unroll 2
    for (int i = 0; i < Phases; ++i) {
      const Pack mass = old(Fields::mass[i]) - outflow(Fields::mass[i]);
      put(Fields::mass[i], mass);
#pragma GCC unroll 2
      for (int k = 2 * i; k < 2 * i + 2; ++k) {
        const int which = model_.fields.carried[k];
        if (which == Fields::absent) continue;
        const Pack value = old(which) - outflow(which);
        const Pack bounded = min(max(value, Pack(0.0)), mass);
        clipped = clipped || abs(value - bounded) > fraction_round_off * mass;
        put(which, bounded);
      }
    }
    if constexpr (Phases == 2) {
      // The paper's equation 30: dz/dt + div(z u) = z div(u), with z on the right taken at the half step.
      const Pack middle = rings_.faces[q & 3].fraction;
      const Pack above_middle = here.field[Fields::fraction] - middle;
      const Pack below_middle = at_lower(Fields::fraction) - middle;
      if (const Mask moves = updated && abs(above_middle) + abs(below_middle) > Pack(0.0); any(moves)) {
        const Pack value =
            old(Fields::fraction) - (upper * here.velocity * above_middle -
                                     lower * below<Axis>(before.velocity, here.velocity) * below_middle);
        const Pack bounded = model_.fields.trace.settle(value);
        clipped = clipped || (moves && abs(value - bounded) > Pack(fraction_round_off));
        put(Fields::fraction, select(moves, bounded, old(Fields::fraction)));
      }
    }
    if (any(clipped)) counters_[Count::fraction_clip] += count(clipped && updated && item.owned);
  }

  [[gnu::noinline]] void record_edges(int q) {
    const Fields& fields = model_.fields;
    const Fluxes& fluxes = rings_.fluxes[q & 3];
    const int length = Axis == 0 ? tile_.owned().ny : tile_.owned().nx;
    for (; next_edge_->item == q; ++next_edge_) {
      double* edge = task_.edges[next_edge_->side];
      if (edge == nullptr) continue;
      edge += next_edge_->position;
      const int k = next_edge_->lane;
      const double velocity = Phases == 2 ? fluxes.velocity.data[k] : 0;
      for (int f = 0; f < fields.transported; ++f) {
        edge[f * length] +=
            task_.dt * fluxes.field[f].data[k] * (Phases == 2 && f == Fields::fraction ? velocity : 1);
      }
      edge[EdgeFluxes::velocity_slot(fields) * length] += task_.dt * velocity;
      edge[EdgeFluxes::pressure_slot(fields) * length] += task_.dt * fluxes.pressure.data[k];
    }
  }

  [[gnu::noinline]] void report_bad(const SweepPlan::Item& item, Mask bad) {
    const int width = tile_.whole().nx;
    for_each_lane(bad, [&](int k) {
      report_.bad_cells.push_back(
          {(item.offset + k) % width - ghost_width, (item.offset + k) / width - tile_.ghost_rows()});
    });
  }

  const Model& model_;
  Tile& tile_;
  const SweepPlan& plan_;
  const SweepTask& task_;
  SweepReport& report_;
  Counters& counters_;
  double* data_;
  std::ptrdiff_t pitch_;
  double* shock_marks_;
  double ratio_;
  bool follows_a_sweep_;
  const SweepPlan::EdgeFace* next_edge_;
  Pack fastest_ = 0.0;
  Sweeper::Rings& rings_;
};

template <int Phases>
void run_sweep(const Model& model, Tile& tile, const SweepPlan& plan, const SweepTask& task, bool masked,
               SweepReport& report, Counters& counters, Sweeper::Rings& rings) {
  if (task.axis == 0) {
    if (masked) return SweepKernel<0, Phases, true>(model, tile, plan, task, report, counters, rings).run();
    return SweepKernel<0, Phases, false>(model, tile, plan, task, report, counters, rings).run();
  }
  if (masked) return SweepKernel<1, Phases, true>(model, tile, plan, task, report, counters, rings).run();
  return SweepKernel<1, Phases, false>(model, tile, plan, task, report, counters, rings).run();
}

}  // namespace abut
