#include "abut/closure/relaxation.hpp"
#include "abut/hydro/rest.hpp"
#include "deferred_relaxation.hpp"
#include "line_sweep.hpp"

namespace abut {
namespace {

class Update {
 public:
  explicit Update(const LineSweep& line, const Mask* updated)
      : line_(line),
        place_(line.place),
        updated_(updated),
        step_(line.stride),
        begin_(line.update_margin()),
        end_(place_.vectors - begin_) {}

  // The pressure enters as a gradient, so rest stays rest in any geometry. Adding 0 turns -0 into 0.
  template <int Phases>
  [[gnu::noinline]] void momentum_energy_and_masses() const {
    Update self = *this;
    const Fields& fields = line_.model.fields;
    const int phases = phase_count<Phases>(fields.phases);
    const Column& pressure = line_.fluxes.pressure;
    const int normal = fields.momentum(line_.axis);
    const std::array tangents{fields.momentum(line_.tangents[0]), fields.momentum(line_.tangents[1])};
    const Column& dt_over_dx = line_.dt_over_dx;
    for (std::ptrdiff_t q = self.begin_; q < self.end_; ++q) {
      Cell cell = self.cell(q);
      const Pack push = pressure[q] - pressure.at(q, -self.step_);
      cell.put(normal, cell.old(normal) - fma(dt_over_dx[q], push, self.outflow(normal, cell)) + 0.0);
      cell.put(tangents[0], self.conserved(tangents[0], cell) + 0.0);
      if (tangents[1] != Fields::absent) cell.put(tangents[1], self.conserved(tangents[1], cell) + 0.0);
      cell.put(Fields::energy, self.conserved(Fields::energy, cell));
      for (int i = 0; i < phases; ++i) cell.put(Fields::mass[i], self.conserved(Fields::mass[i], cell));
    }
  }

  // A field that a mass carries, once that mass has been updated. Returns the counted cells that it clips.
  [[gnu::noinline]] int carried(int which, int mass) const {
    Update self = *this;
    const Mask* counted = line_.counted;
    int clipped = 0;
    for (std::ptrdiff_t q = self.begin_; q < self.end_; ++q) {
      Cell cell = self.cell(q);
      Pack value = self.conserved(which, cell);
      const Pack most = cell.old(mass);
      if (any(!(value > Pack(0.0) && value <= most)))
        clipped += count(bound_carried(value, most) && counted[q]);
      cell.put(which, value);
    }
    return clipped;
  }

  // The same for one that is all of the mass.
  void follow(int which, int mass) const {
    const LinePlace place = place_;
    for (std::ptrdiff_t q = begin_, end = end_; q < end; ++q)
      store_where(updated_[q], place.at(q, which), load(place.at(q, mass)));
  }

  // The paper's equation 30: dz/dt + div(z u) = z div(u), with z on the right taken at the half step.
  // Returns the counted cells that it clips.
  template <int Phases>
  [[gnu::noinline]] int fractions() const {
    Update self = *this;
    const LineSweep& line = line_;
    const Trace trace = line.model.fields.trace;
    const int stored = line.model.fields.stored_fractions<Phases>();
    const Column& velocity = line.fluxes.velocity;
    int clipped = 0;
    for (std::ptrdiff_t q = self.begin_; q < self.end_; ++q) {
      Cell cell = self.cell(q);
      PerMaterial<Pack> values{};
      Mask moves = no_lanes();
      for (int i = 0; i < stored; ++i) {
        const Column& upwind = line.fluxes.upwind_fraction[i];
        const Pack above = upwind[q] - line.middle_fraction[i][q];
        const Pack below = upwind.at(q, -self.step_) - line.middle_fraction[i][q];
        moves = moves || abs(above) + abs(below) > Pack(0.0);
        values[i] = cell.old(Fields::fraction[i]) - (cell.upper_weight * velocity[q] * above -
                                                     cell.lower_weight * velocity.at(q, -self.step_) * below);
      }
      clipped += count(trace.settle<Phases>(values) && moves && line.counted[q]);
      for (int i = 0; i < stored; ++i)
        cell.put(Fields::fraction[i], select(moves, values[i], cell.old(Fields::fraction[i])));
    }
    return clipped;
  }

  // Each phase's volume and energy are carried as its mass is, with no compression and no work.
  void relax_mixed_cells(Counters& counters) const {
    const Fields& fields = line_.model.fields;
    const FluxLine& fluxes = line_.fluxes;
    for (std::ptrdiff_t q = begin_; q < end_; ++q) {
      const auto net = [&](const Column& left, const Column& right, const auto& amount) {
        const Pack upper = amount(select(fluxes.from_left(q), left[q], right.at(q, step_)));
        const Pack lower = amount(select(fluxes.from_left(q, -step_), left.at(q, -step_), right[q]));
        return line_.upper_flux_weight[q] * (fluxes.volume[q] * upper) -
               line_.lower_flux_weight[q] * (fluxes.volume.at(q, -step_) * lower);
      };
      Unstrained before{};
      before.pressure = line_.cells.pressure[q];
      Mask changed = no_lanes();
      for (int i = 0; i < fields.phases; ++i) {
        const CellLine::Phase& phase = line_.cells.phases[i];
        if (!phase.present) continue;
        const PhaseShare share = fields.trace.share(i);
        const Pack volume = net(line_.face_fraction(1, share.stored), line_.face_fraction(0, share.stored),
                                [&](Pack z) { return share.weight(z); });
        const Column& mass = fluxes.field[Fields::mass[i]];
        const Pack released =
            line_.upper_flux_weight[q] * (mass[q] * fluxes.release[q]) -
            line_.lower_flux_weight[q] * (mass.at(q, -step_) * fluxes.release.at(q, -step_));
        before.weight[i] = phase.weight[q] - volume;
        // A trace has mass but no energy, whether or not its phase is elsewhere in the line.
        const Pack energy = net(line_.faces[1].phases[i].energy, line_.faces[0].phases[i].energy,
                                [](Pack value) { return value; }) +
                            only_where(before.weight[i] > Pack(0.0), released);
        before.energy[i] = phase.weight[q] * phase.energy[q] - energy;
        changed = changed || abs(volume) + abs(energy) > Pack(0.0);
      }
      Mask mixed = updated_[q] && changed && is_mixed(fields, before.weight);
      if (line_.may_defer()) mixed = mixed && !line_.deferred[q];
      if (any(mixed))
        counters[Count::unrelaxed] +=
            count(relax(line_.model, place_.at(q), place_.pitch, mixed, before) && line_.counted[q]);
    }
  }

 private:
  // One vector of the line, with what all of its fields share.
  struct Cell {
    std::ptrdiff_t q;
    double* at;
    std::ptrdiff_t pitch;
    Mask updated;
    Pack lower_weight;  // of the flux
    Pack upper_weight;

    [[nodiscard]] ABUT_INLINE Pack old(int which) const { return load(at + which * pitch); }
    ABUT_INLINE void put(int which, Pack value) const { store_where(updated, at + which * pitch, value); }
  };

  [[nodiscard]] ABUT_INLINE Cell cell(std::ptrdiff_t q) const {
    return {
        q, place_.at(q), place_.pitch, updated_[q], line_.lower_flux_weight[q], line_.upper_flux_weight[q]};
  }
  // The paper's equation 26: U - (dt / V) (A F at the upper face - A F at the lower one).
  [[nodiscard]] ABUT_INLINE Pack conserved(int which, const Cell& cell) const {
    return cell.old(which) - outflow(which, cell);
  }
  [[nodiscard]] ABUT_INLINE Pack outflow(int which, const Cell& cell) const {
    const Column& flux = line_.fluxes.field[which];
    return cell.upper_weight * flux[cell.q] - cell.lower_weight * flux.at(cell.q, -step_);
  }

  const LineSweep& line_;
  LinePlace place_;
  const Mask* updated_;
  std::ptrdiff_t step_;
  std::ptrdiff_t begin_;
  std::ptrdiff_t end_;
};

}  // namespace

void update(LineSweep& line, Counters& counters) {
  const Fields& fields = line.model.fields;
  MaskColumn fluid;
  const Mask* updated = line.masks->updated.data();
  if (line.has_walls_or_first_order) {
    for (int q = 0; q < line.place.vectors; ++q) fluid[q] = updated[q] && line.solid[q] == Pack(0.0);
    updated = fluid.data();
  }
  MaskColumn moving;
  if (line.has_interface && leave_out_resting_cells(line, updated, moving.data())) updated = moving.data();
  const Update stage(line, updated);

  with_phases(fields.phases, [&](auto phases) { stage.momentum_energy_and_masses<phases>(); });
  int clipped = 0;
  for (int k = 0; k < 2 * fields.phases; ++k) {
    if (line.cells.varies(k)) clipped += stage.carried(fields.carried[k], Fields::mass[k / 2]);
    if (line.cells.spread(k) == Spread::one) stage.follow(fields.carried[k], Fields::mass[k / 2]);
  }
  if (line.has_interface)
    clipped += fields.phases == 2 ? stage.fractions<2>() : stage.fractions<max_materials>();
  counters[Count::fraction_clip] += clipped;
  if (line.relaxes()) stage.relax_mixed_cells(counters);
  if (line.may_defer()) finish_deferred_cells(line, updated, counters);
}

}  // namespace abut
