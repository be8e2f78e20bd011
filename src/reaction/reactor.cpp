#include "abut/reaction/reactor.hpp"

#include "abut/closure/relaxation.hpp"
#include "runge_kutta.hpp"
#include "stiff_solver.hpp"

namespace abut {
namespace {

using tuning::least_reacting_weight;

// The lanes in which a phase may burn or desensitise, found without the closure.
ABUT_INLINE Mask may_change(const Material& material, Pack weight, Pack density, Pack reactant, Pack phi) {
  const Mask burns = material.may_burn(reactant, density);
  return (material.desensitises() ? burns || phi < Pack(1.0) : burns) && weight > Pack(least_reacting_weight);
}

}  // namespace

// The cells that wait for a substep: whole vectors of them, and fewer than a vector in the queue.
struct Reactor::Workspace {
  explicit Workspace(int materials) : queue(materials) {}

  std::array<Batch, batches_at_once> batches{};
  std::array<Mask, batches_at_once> live{};
  BatchQueue queue;
  CellLine line;
};

class Reactor::Pass {
 public:
  Pass(Reactor& reactor, const PatchView& view, const std::function<void()>& before_change,
       std::vector<CellIndex>& bad_cells, Counters& counters)
      : reactor_(reactor),
        model_(reactor.model_),
        fields_(model_.fields),
        batches_(reactor.workspace_->batches),
        live_(reactor.workspace_->live),
        queue_(reactor.workspace_->queue),
        view_(view),
        before_change_(before_change),
        bad_cells_(bad_cells),
        counters_(counters) {}

  template <int Phases>
  int run(double dt) {
    for_each_vector(
        view_.joined(), [&](const CellIndex& first, Mask inside) __attribute__((always_inline)) {
          Mask chosen = read<Phases>(view_.at(first), inside, dt, batches_[waiting_]);
          if (!any(chosen)) return;
          if (Phases > 1 && model_.scheme.mixed_cells == MixedCells::relaxed) {
            queue_relaxed(view_.at(first), chosen);
          } else {
            enqueue(batches_[waiting_], chosen);
          }
          advance_while_full();
        });
    while (waiting_ > 0 || queue_.size() > 0) {
      if (queue_.size() > 0 && waiting_ < batches_at_once) dequeue();
      advance();
    }
    for (const MixedVector& cells : mixed_) relax_if_burnt(cells);
    counters_[Count::reacting_cells] += changed_;
    return changed_;
  }

 private:
  // Cells that must be relaxed once they have reacted.
  struct MixedVector {
    double* at;
    Mask lanes;
    Unstrained before;
    PerMaterial<Pack> reactant_mass;
  };

  // Returns the lanes that may change. The batch is set only if there are any.
  template <int Phases>
  ABUT_INLINE Mask read(const double* at, Mask inside, double dt, Batch& batch) const {
    const auto field = [&](int which) __attribute__((always_inline)) {
      return load(at + which * view_.pitch);
    };
    if (fields_.solid != Fields::absent) inside = inside && field(fields_.solid) == Pack(0.0);
    const int phases = phase_count<Phases>(fields_.phases);
    PerMaterial<Pack> fractions;
    fields_.read_fractions<Phases>(field, fractions);
    PerMaterial<Mask> active = no_lanes_each();
    Mask chosen = no_lanes();
#pragma GCC unroll 2
    for (int i = 0; i < phases; ++i) {
      const Material& material = model_.closure.material(i);
      const Pack weight = fields_.trace.weight<Phases>(fractions, i);
      if (!material.reacts() || !any(inside && weight > Pack(least_reacting_weight))) continue;
      const Pack mass = field(Fields::mass[i]);
      const Pack phi =
          material.desensitises() ? field(fields_.carried[Fields::desensitisation(i)]) / mass : Pack(0.0);
      active[i] = inside && may_change(material, weight, Phases > 1 ? mass / fractions[i] : mass,
                                       field(fields_.carried[Fields::reactant(i)]) / mass, phi);
      chosen = chosen || active[i];
    }
    if (!any(chosen)) return no_lanes();

    Cells cells;
    cells.read<Phases>(fields_, at, view_.pitch);
#pragma GCC unroll 2
    for (int i = 0; i < phases; ++i) {
      batch.progress[Fields::reactant(i)] = cells.carried[Fields::reactant(i)];
      batch.progress[Fields::desensitisation(i)] = Pack(0.0);
      batch.phases[i] = {cells.mixture.phases[i].weight, cells.phase_density[i],
                         cells.mixture.phases[i].ratio, cells.carried[Fields::desensitisation(i)],
                         select(active[i], Pack(1.0), Pack(0.0))};
    }
    batch.energy = cells.mixture.energy;
    batch.remaining = batch.step = Pack(dt);
    batch.substeps = batch.moved = Pack(0.0);
    batch.home = lane_numbers() + static_cast<double>(at - view_.data);
    return chosen && cells.has_positive_masses;
  }

  // The batch may be the next free one, or one after it.
  ABUT_INLINE void enqueue(const Batch& batch, Mask chosen) {
    if (&batch == &batches_[waiting_] && all(chosen)) {
      live_[waiting_++] = chosen;
      return;
    }
    queue_.push(batch, chosen);
    if (queue_.size() >= lanes) dequeue();
  }

  ABUT_INLINE void dequeue() {
    live_[waiting_] = queue_.pop(batches_[waiting_]);
    ++waiting_;
  }

  ABUT_INLINE void advance_while_full() {
    while (waiting_ == batches_at_once) advance();
  }

  // For the batch that has just been read.
  [[gnu::noinline]] void queue_relaxed(double* at, Mask chosen) {
    MixedVector found{at, chosen, {}, {}};
    for (int i = 0; i < fields_.phases; ++i) found.before.weight[i] = batches_[waiting_].phases[i].weight;
    found.lanes = chosen && is_mixed(fields_, found.before.weight);
    if (!any(found.lanes)) return enqueue(batches_[waiting_], chosen);
    const Batch whole = batches_[waiting_];
    enqueue(whole, chosen && !queue_phases_apart(whole, found));
  }

  // In a relaxed cell each phase reacts by itself, so that its heat reaches the others only as work. Returns
  // the lanes that are such cells.
  Mask queue_phases_apart(const Batch& whole, MixedVector& found) {
    const double* at = found.at;
    Cells cells;
    Thermo thermo;
    read_cells(fields_, at, view_.pitch, cells);
    solve_uncounted(model_.closure, cells.mixture, thermo, found.lanes);
    found.lanes = found.lanes && thermo.valid && !thermo.overstretched;
    found.before.pressure = thermo.pressure;
    for (int i = 0; i < fields_.phases; ++i) {
      found.before.energy[i] = whole.phases[i].weight * thermo.energy(i);
      const Mask reacts = found.lanes && whole.phases[i].active > Pack(0.0);
      if (fields_.carried[Fields::reactant(i)] != Fields::absent)
        found.reactant_mass[i] = load(at + fields_.carried[Fields::reactant(i)] * view_.pitch);
      if (!any(reacts)) continue;
      Batch alone = whole;
      for (int k = 0; k < fields_.phases; ++k)
        alone.phases[k].weight = alone.phases[k].active = Pack(k == i ? 1.0 : 0.0);
      alone.phases[i].density = cells.mixture.phases[i].density;
      alone.phases[i].ratio = cells.mixture.phases[i].ratio;
      alone.energy = thermo.energy(i);
      enqueue(alone, reacts);
      advance_while_full();
    }
    mixed_.push_back(found);
    return found.lanes;
  }

  void relax_if_burnt(const MixedVector& cells) {
    Mask burnt = no_lanes();
    for (int i = 0; i < fields_.phases; ++i) {
      const int field = fields_.carried[Fields::reactant(i)];
      if (field != Fields::absent)
        burnt = burnt || load(cells.at + field * view_.pitch) < cells.reactant_mass[i];
    }
    if (any(burnt && cells.lanes))
      counters_[Count::unrelaxed] +=
          count(relax(model_, cells.at, view_.pitch, burnt && cells.lanes, cells.before));
  }

  // Takes a substep, writes back the cells that have finished, and keeps the others waiting.
  void advance() {
    const ReactionSettings& settings = reactor_.settings_;
    const int taken = std::exchange(waiting_, 0);
    if (settings.integrator == Integrator::vector)
      runge_kutta_substep(model_, std::span(batches_).first(taken), live_, settings.tolerance,
                          reactor_.workspace_->line, counters_);
    for (int n = 0; n < taken; ++n) sort_out(batches_[n], live_[n]);
  }

  ABUT_INLINE void sort_out(Batch& batch, Mask live) {
    const ReactionSettings& settings = reactor_.settings_;
    Mask open = live && batch.remaining > Pack(0.0);
    if (settings.integrator == Integrator::cvode) {
      Kinetics kinetics{};
      kinetics.start(model_, batch, live, counters_);
      Progress derivatives{};
      open = kinetics.rates(batch.progress, live, derivatives);
      open = open && still_moving(kinetics, batch, derivatives);
    }

    const Mask stiff = settings.integrator == Integrator::cvode
                           ? open
                           : open && batch.substeps >= Pack(settings.max_substeps);
    for_each_lane(stiff, [&](int k) {
      ++counters_[Count::cvode_cells];
      if (reactor_.stiff_solver_->advance(model_, batch, k, counters_)) return;
      bad_cells_.push_back(view_.index_of(static_cast<std::ptrdiff_t>(lane(batch.home, k))));
    });
    open = open && !stiff;
    if (const Mask changed = live && !open && (stiff || batch.moved > Pack(0.0)); any(changed))
      write(batch, changed);
    if (any(open)) enqueue(batch, open);
  }

  void write(const Batch& batch, Mask changed) {
    if (changed_ == 0) before_change_();
    changed_ += count(changed);
    // Cells that were never queued are still side by side.
    const auto first = static_cast<std::ptrdiff_t>(batch.home.data[0]);
    const bool in_place = all(batch.home == lane_numbers() + static_cast<double>(first));
    const auto put = [&](int which, Mask chosen, Pack value, int times) __attribute__((always_inline)) {
      double* to = view_.data + which * view_.pitch;
      const double* factor = view_.data + std::max(times, 0) * view_.pitch;
      if (in_place)
        return store(to + first,
                     select(chosen, times < 0 ? value : value * load(factor + first), load(to + first)));
      for_each_lane(chosen, [&](int k) {
        const auto home = static_cast<std::ptrdiff_t>(batch.home.data[k]);
        to[home] = times < 0 ? value.data[k] : value.data[k] * factor[home];
      });
    };
    for (int i = 0; i < fields_.phases; ++i) {
      if (fields_.ratio[i] != Fields::absent)
        put(fields_.ratio[i], changed && batch.phases[i].weight > Pack(0.0), batch.phases[i].ratio,
            Fields::absent);
      const Mask chosen = changed && batch.phases[i].active > Pack(0.0);
      if (!any(chosen)) continue;
      put(fields_.carried[Fields::reactant(i)], chosen, clamp(batch.progress[Fields::reactant(i)], 0, 1),
          Fields::mass[i]);
      if (const Desensitisation* model = model_.closure.material(i).desensitisation()) {
        const Pack phi = model->after(batch.phases[i].phi, batch.progress[Fields::desensitisation(i)]);
        put(fields_.carried[Fields::desensitisation(i)], chosen, clamp(phi, 0, 1), Fields::mass[i]);
      }
    }
  }

  Reactor& reactor_;
  const Model& model_;
  const Fields& fields_;
  std::array<Batch, batches_at_once>& batches_;
  std::array<Mask, batches_at_once>& live_;
  int waiting_ = 0;  // of those
  BatchQueue& queue_;
  const PatchView view_;
  const std::function<void()>& before_change_;
  std::vector<CellIndex>& bad_cells_;
  Counters& counters_;
  int changed_ = 0;
  std::vector<MixedVector> mixed_;
};

Reactor::Reactor(const Model& model, const ReactionSettings& settings)
    : model_(model),
      settings_(settings),
      workspace_(std::make_unique<Workspace>(model.fields.phases)),
      stiff_solver_(std::make_unique<StiffSolver>(model.fields.phases, settings.tolerance)) {}

Reactor::~Reactor() = default;

int Reactor::react(const PatchView& view, double dt, const std::function<void()>& before_change,
                   std::vector<CellIndex>& bad_cells, Counters& counters) {
  Pass pass(*this, view, before_change, bad_cells, counters);
  return with_phases(model_.fields.phases, [&](auto phases) { return pass.run<phases>(dt); });
}

}  // namespace abut
