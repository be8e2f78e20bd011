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
  explicit Workspace(const Model& model) : kinetics(model) {}

  Batch batch;
  ReactingQueue queue;
  Kinetics kinetics;
  SubstepColumns substep;
};

template <int Phases>
class Reactor::Pass {
 public:
  Pass(Reactor& reactor, const PatchView& view, const std::function<void()>& before_change,
       std::vector<CellIndex>& bad_cells, Counters& counters)
      : reactor_(reactor),
        model_(reactor.model_),
        fields_(model_.fields),
        batch_(reactor.workspace_->batch),
        queue_(reactor.workspace_->queue),
        view_(view),
        before_change_(before_change),
        bad_cells_(bad_cells),
        counters_(counters) {}

  int run(double dt) {
    const bool relaxes = Phases > 1 && model_.scheme.mixed_cells == MixedCells::relaxed;
    batch_.vectors = 0;
    queue_.clear();
    for_each_vector(
        view_.joined(), [&](const CellIndex& first, Mask inside) __attribute__((always_inline)) {
          // It is read to where a whole vector belongs.
          const Mask chosen = read(view_.at(first), inside, dt, batch_.vectors);
          if (!any(chosen)) return;
          if (relaxes) {
            queue_relaxed(view_.at(first), chosen);
          } else {
            enqueue(batch_.vectors, chosen);
          }
          advance_while_full();
        });
    while (batch_.vectors > 0 || queue_.size() > 0) {
      if (queue_.size() > 0 && batch_.vectors < Batch::most_vectors) queue_.pop(batch_, phases());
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

  [[nodiscard]] ABUT_INLINE int phases() const { return phase_count<Phases>(fields_.phases); }

  // Returns the lanes that may change. If there are any, it has set that vector of the batch.
  ABUT_INLINE Mask read(const double* at, Mask inside, double dt, int q) const {
    const std::ptrdiff_t pitch = view_.pitch;
    const auto field = [&](int which) __attribute__((always_inline)) {
      return load(at + which * pitch);
    };
    if (fields_.solid != Fields::absent) inside = inside && field(fields_.solid) == Pack(0.0);
    PerMaterial<Pack> fractions;
    fields_.read_fractions<Phases>(field, fractions);
    ReactingCells cells;
    Mask chosen = no_lanes();
    const int materials = phases();
#pragma GCC unroll 2
    for (int i = 0; i < materials; ++i) {
      const Pack weight = fields_.trace.weight<Phases>(fractions, i);
      ReactingCells::Phase& phase = cells.phases[i];
      Pack& reactant = cells.progress[Fields::reactant(i)];
      phase = {weight, 1.0, 1.0, 0.0, 0.0};
      reactant = Pack(1.0);
      cells.progress[Fields::desensitisation(i)] = Pack(0.0);
      if (!any(inside && weight > Pack(0.0))) continue;
      const Material& material = model_.closure.material(i);
      const Pack mass = field(Fields::mass[i]);
      phase.density = Phases > 1 ? mass / fractions[i] : mass;
      if (fields_.burns(i)) reactant = carried_per_mass(field(fields_.carried[Fields::reactant(i)]), mass);
      if (fields_.ratio[i] != Fields::absent) phase.ratio = field(fields_.ratio[i]);
      if (material.desensitises())
        phase.phi = carried_per_mass(field(fields_.carried[Fields::desensitisation(i)]), mass);
      const Mask active = inside && may_change(material, weight, phase.density, reactant, phase.phi);
      phase.active = only_where(active, 1.0);
      chosen = chosen || active;
    }
    if (!any(chosen)) return no_lanes();

    Cells bulk;
    bulk.read_bulk<Phases>(fields_, at, pitch);
    cells.energy = bulk.mixture.energy;
    cells.remaining = cells.step = Pack(dt);
    cells.substeps = cells.moved = Pack(0.0);
    cells.home = lane_numbers() + static_cast<double>(at - view_.data);
    batch_.put(q, cells, phases());
    return chosen && bulk.has_positive_masses;
  }

  // Those lanes of a vector of the batch: the next free one, or one after it.
  ABUT_INLINE void enqueue(int q, Mask chosen) {
    if (q == batch_.vectors && all(chosen)) {
      batch_.live[batch_.vectors++] = chosen;
      return;
    }
    queue_.push(batch_, q, chosen, phases());
    if (queue_.size() >= lanes) queue_.pop(batch_, phases());
  }

  ABUT_INLINE void advance_while_full() {
    while (batch_.vectors == Batch::most_vectors) advance();
  }

  // For the vector that has just been read.
  [[gnu::noinline]] void queue_relaxed(double* at, Mask chosen) {
    MixedVector found{at, chosen, {}, {}};
    for (int i = 0; i < phases(); ++i) found.before.weight[i] = batch_.phases[i].weight[batch_.vectors];
    found.lanes = chosen && is_mixed(fields_, found.before.weight);
    if (any(found.lanes)) {
      ReactingCells whole;
      batch_.get(batch_.vectors, whole, phases());
      chosen = chosen && !queue_phases_apart(whole, found);
      batch_.put(batch_.vectors, whole, phases());
    }
    enqueue(batch_.vectors, chosen);
  }

  // In a relaxed cell each phase reacts by itself, so that its heat reaches the others only as work. Returns
  // the lanes that are such cells.
  Mask queue_phases_apart(const ReactingCells& whole, MixedVector& found) {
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
      ReactingCells alone = whole;
      for (int k = 0; k < fields_.phases; ++k)
        alone.phases[k].weight = alone.phases[k].active = Pack(k == i ? 1.0 : 0.0);
      alone.phases[i].density = cells.mixture.phases[i].density;
      alone.phases[i].ratio = cells.mixture.phases[i].ratio;
      alone.energy = thermo.energy(i);
      batch_.put(batch_.vectors, alone, phases());
      enqueue(batch_.vectors, reacts);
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
    Workspace& space = *reactor_.workspace_;
    space.kinetics.start(batch_, counters_);
    const bool by_vectors = settings.integrator == Integrator::vector;
    if (by_vectors) {
      runge_kutta_substep(model_, batch_, space.kinetics, settings.tolerance, space.substep);
    } else {
      space.kinetics.find_rates(batch_.progress, space.substep.rates[0]);
    }

    const int taken = std::exchange(batch_.vectors, 0);
    int substeps = 0;
    for (int q = 0; q < taken; ++q) {
      const Mask live = batch_.live[q];
      substeps += count(live);
      Mask open = by_vectors
                      ? live && batch_.remaining[q] > Pack(0.0)
                      : space.kinetics.valid(q) &&
                            space.kinetics.still_moving(space.kinetics.unknowns(), space.substep.rates[0], q);
      const Mask stiff = by_vectors ? open && batch_.substeps[q] >= Pack(settings.max_substeps) : open;
      if (any(stiff)) finish_stiff(q, stiff);
      open = open && !stiff;
      if (const Mask changed = live && !open && (stiff || batch_.moved[q] > Pack(0.0)); any(changed))
        write(q, changed);
      if (any(open)) enqueue(q, open);
    }
    if (by_vectors) counters_[Count::reaction_substeps] += substeps;
  }

  [[gnu::noinline]] void finish_stiff(int q, Mask stiff) {
    ReactingCells cells;
    batch_.get(q, cells, phases());
    for_each_lane(stiff, [&](int k) {
      ++counters_[Count::cvode_cells];
      if (reactor_.stiff_solver_->advance(cells, k, counters_)) return;
      bad_cells_.push_back(view_.index_of(static_cast<std::ptrdiff_t>(lane(cells.home, k))));
    });
    batch_.put(q, cells, phases());
  }

  ABUT_INLINE void write(int q, Mask changed) {
    if (changed_ == 0) before_change_();
    changed_ += count(changed);
    // Cells that were never queued are still side by side.
    const double* homes = batch_.home.data() + std::ptrdiff_t{q} * lanes;
    const auto first = static_cast<std::ptrdiff_t>(homes[0]);
    const bool in_place = all(batch_.home[q] == lane_numbers() + homes[0]);
    double* const data = view_.data;
    const std::ptrdiff_t pitch = view_.pitch;
    const auto put = [&](int which, Mask chosen, Pack value, int times) __attribute__((always_inline)) {
      double* to = data + which * pitch;
      const double* factor = data + std::max(times, 0) * pitch;
      if (in_place) return store_where(chosen, to + first, times < 0 ? value : value * load(factor + first));
      for_each_lane(chosen, [&](int k) {
        const auto home = static_cast<std::ptrdiff_t>(homes[k]);
        to[home] = times < 0 ? value.data[k] : value.data[k] * factor[home];
      });
    };
    const int materials = phases();
#pragma GCC unroll 2
    for (int i = 0; i < materials; ++i) {
      const Batch::Phase& phase = batch_.phases[i];
      const Mask present = changed && phase.weight[q] > Pack(0.0);
      if (!any(present)) continue;
      if (fields_.ratio[i] != Fields::absent) put(fields_.ratio[i], present, phase.ratio[q], Fields::absent);
      const Mask chosen = changed && phase.active[q] > Pack(0.0);
      if (!any(chosen)) continue;
      put(fields_.carried[Fields::reactant(i)], chosen, clamp(batch_.progress[Fields::reactant(i)][q], 0, 1),
          Fields::mass[i]);
      if (const Desensitisation* model = model_.closure.material(i).desensitisation()) {
        const Pack phi = model->after(phase.phi[q], batch_.progress[Fields::desensitisation(i)][q]);
        put(fields_.carried[Fields::desensitisation(i)], chosen, clamp(phi, 0, 1), Fields::mass[i]);
      }
    }
  }

  Reactor& reactor_;
  const Model& model_;
  const Fields& fields_;
  Batch& batch_;
  ReactingQueue& queue_;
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
      workspace_(std::make_unique<Workspace>(model)),
      stiff_solver_(std::make_unique<StiffSolver>(model, settings.tolerance)) {}

Reactor::~Reactor() = default;

int Reactor::react(const PatchView& view, double dt, const std::function<void()>& before_change,
                   std::vector<CellIndex>& bad_cells, Counters& counters) {
  return with_phases(model_.fields.phases, [&](auto phases) {
    return Pass<phases>(*this, view, before_change, bad_cells, counters).run(dt);
  });
}

}  // namespace abut
