#include "abut/hydro/sweep.hpp"

#include "abut/hydro/prefetch.hpp"
#include "abut/physics/checked_build.hpp"
#include "deferred_relaxation.hpp"
#include "line_sweep.hpp"
#include "sharpening.hpp"
#include "shock_damping.hpp"
#include "split_tension.hpp"

namespace abut {
namespace {

// One sweep over the sheets of a tile, line by line and in place.
class SheetSweep {
 public:
  // `turn` counts the sweeps that the step has taken before this one.
  SheetSweep(LineSweep& line, const Tile& tile, const SweepPlan& plan, const SweepTask& task, int turn,
             bool last, SweepReport& report, Counters& counters)
      : line_(line),
        fields_(line.model.fields),
        tile_(tile),
        plan_(plan),
        task_(task),
        turn_(turn),
        last_(last),
        stack_(SweepPlan::sheet_axis(task.axis)),
        report_(report),
        counters_(counters) {}

  // `sheet` is its index in the patch; one of ghost cells lies outside.
  void run(int sheet) {
    const PatchView& whole = tile_.whole();
    const bool is_owned = sheet >= 0 && sheet < tile_.owned().size[stack_];
    const bool records = is_owned && (task_.edges[0] != nullptr || task_.edges[1] != nullptr);
    double* first = whole.data + (sheet + tile_.ghosts()[stack_]) * whole.stride(stack_);
    prepare();
    const bool defers = line_.may_defer();
    // A little before each step, since a burst would fill the queue of misses and wait for it.
    Prefetcher prefetcher(task_.wanted_next, fields_.stored(), 4 * static_cast<int>(plan_.lines.size()));
    for (const SweepPlan::Line& planned : plan_.lines) {
      if (checked_build) poison<LineScratch>(line_);
      prefetcher.advance();
      line_.place = {first + planned.offset, task_.axis == 0 ? lanes : whole.stride(task_.axis), whole.pitch,
                     planned.vectors};
      line_.masks = planned.masks;
      line_.counted = is_owned ? planned.masks->owned.data() : no_cells.data();
      find_walls_and_first_order_cells();
      close();
      prefetcher.advance();
      if (defers) find_deferred_cells(line_);
      reconstruct(line_, counters_);
      if (defers && line_.relaxes()) give_faces_the_gas_pressure(line_);
      if (!last_) mark_shocks();
      prefetcher.advance();
      find_fluxes(line_, counters_);
      if (!last_ && line_.model.closure.mixes_gas_and_condensed())
        store_pending_stretch(line_, tile_.stretch_field());
      if (turn_ > 0) damp_shocks();
      prefetcher.advance();
      update(line_, counters_);
      if (records) record_edges(planned, sheet);
    }
  }

 private:
  static inline const MaskColumn no_cells{};

  void prepare() {
    const int axis = task_.axis;
    line_.axis = axis;
    line_.tangents = {axis == 0 ? 1 : 0, axis == 2 ? 1 : 2};
    line_.stride = axis == 0 ? 1 : lanes;
    line_.is_first_sweep = turn_ == 0;
    line_.is_last_sweep = last_;
    const Model& model = line_.model;
    const bool may_defer = model.scheme.mixed_cells == MixedCells::relaxed &&
                           model.closure.mixes_gas_and_condensed() && tile_.dimensions() > 1;
    line_.gas_pressure_field = may_defer ? tile_.gas_pressure_field() : Fields::absent;
    line_.earlier_stretch_field =
        turn_ > 0 && line_.model.closure.mixes_gas_and_condensed() ? tile_.stretch_field() : Fields::absent;

    line_.normal_field = uses_normals(model.scheme, tile_) ? tile_.normal_field(axis) : Fields::absent;
    const double dt_over_dx = task_.dt / task_.spacing;
    const std::vector<AxisMetric<double>>& metrics = tile_.metrics[axis];
    for (int q = 0; q < plan_.lines.front().vectors; ++q) {
      const auto of = [&](double AxisMetric<double>::*member, double plain) {
        if (metrics.empty()) return Pack(plain);
        if (axis > 0) return Pack(metrics[q + tile_.ghosts()[axis] - ghost_width].*member);
        std::array<double, lanes> values{};
        for (int k = 0; k < lanes; ++k) values[k] = metrics[(q * lanes + k) % metrics.size()].*member;
        return load(values.data());
      };
      const Pack own = dt_over_dx * of(&AxisMetric<double>::inverse_stretch, 1);
      line_.dt_over_dx.set(q, own);
      line_.lower_flux_weight.set(q, own * of(&AxisMetric<double>::lower, 1));
      line_.upper_flux_weight.set(q, own * of(&AxisMetric<double>::upper, 1));
      line_.curvature.set(q, of(&AxisMetric<double>::curvature, 0));
    }
  }

  void find_walls_and_first_order_cells() {
    line_.has_walls_or_first_order = false;
    if (fields_.solid == Fields::absent && !tile_.first_order && !checked_build) return;
    Mask special = no_lanes();
    for (int q = 0; q < line_.place.vectors; ++q) {
      const Pack solid = fields_.solid == Fields::absent ? Pack(0.0) : load(line_.place.at(q, fields_.solid));
      line_.solid.set(q, solid);
      line_.first_order.set(
          q, tile_.first_order ? load(line_.place.at(q, tile_.first_order_field())) : Pack(0.0));
      fluid_[q] = line_.counted[q] && solid == Pack(0.0);
      special = special || (line_.masks->live[q] && (solid > Pack(0.0) || line_.is_first_order(q)));
    }
    line_.has_walls_or_first_order = checked_build || any(special);
    line_.counted = fluid_.data();
  }

  // The closure of the line, and the largest Courant number among its owned cells.
  void close() {
    const CellLine& cells = line_.cells;
    const Mask* counted = line_.counted;
    const ClosureTask task{ClosureTask::For::sweep, line_.place, line_.masks->live.data(), counted,
                           line_.earlier_stretch_field};
    if (!close_line(line_.model, task, line_.cells, counters_).all_valid) report_bad_cells();
    if (counted == no_cells.data()) return;

    const Column& normal = cells.velocity[task_.axis];
    Pack fastest(0.0);
    for (std::ptrdiff_t q = line_.update_margin(), end = line_.place.vectors - q; q < end; ++q)
      fastest = max(fastest, only_where(counted[q] && cells.valid[q], abs(normal[q]) + cells.sound_speed[q]));
    double speed = 0;
    for (int k = 0; k < lanes; ++k) speed = max(speed, fastest.data[k]);
    report_.courant = max(report_.courant, task_.dt / task_.spacing * speed);
  }

  [[gnu::noinline]] void report_bad_cells() {
    const PatchView& whole = tile_.whole();
    for (int q = 0; q < line_.place.vectors; ++q) {
      for_each_lane(line_.counted[q] && !line_.cells.valid[q], [&](int k) {
        report_.bad_cells.push_back(whole.index_of(line_.place.at(q) - whole.data + k) - tile_.ghosts());
      });
    }
  }

  void mark_shocks() const {
    const LineSweep& line = line_;
    const LinePlace place = line.place;
    const Mask* updated = line.masks->updated.data();
    const int field = tile_.shock_field(turn_);
    for (std::ptrdiff_t q = line.update_margin(), end = place.vectors - q; q < end; ++q) {
      store_where(updated[q], place.at(q, field),
                  shock_strength(line.velocity_drop[q], line.cells.sound_speed[q]));
    }
  }

  void damp_shocks() const {
    const LinePlace place = line_.place;
    const Mask* has_faces = line_.masks->has_faces.data();
    const std::ptrdiff_t next = tile_.whole().stride(task_.axis);
    const std::array marks{tile_.shock_field(0), tile_.shock_field(1)};
    const bool is_third = turn_ == 2;
    for (int q = line_.face_margin(), end = place.vectors - line_.update_margin(); q < end; ++q) {
      const auto marked = [&](int field) {
        return max(load(place.at(q, field)), load(place.at(q, field) + next));
      };
      const Pack strength = is_third ? max(marked(marks[0]), marked(marks[1])) : marked(marks[0]);
      if (const Mask in_shock = has_faces[q] && strength > Pack(0.0); any(in_shock)) [[unlikely]]
        damp_shock(line_, q, in_shock, strength);
    }
  }

  void record_edges(const SweepPlan::Line& planned, int sheet) const {
    const FluxLine& fluxes = line_.fluxes;
    const PatchView layer = EdgeFluxes::view(nullptr, tile_.owned().size, task_.axis);
    const std::span fractions(Fields::fraction.data(), fields_.stored_fractions());
    if (planned.edge_faces.empty()) return;
    // What is carried evenly has the flux of its mass, or none.
    std::array<const Column*, Fields::max_count> columns{};
    for (int f = 0; f < fields_.transported; ++f) columns[f] = &fluxes.field[f];
    for (const int f : fractions) columns[f] = nullptr;
    for (int k = 0; k < 2 * fields_.phases; ++k) {
      if (fields_.carried[k] == Fields::absent || line_.cells.varies(k)) continue;
      columns[fields_.carried[k]] =
          line_.cells.spread(k) == Spread::one ? columns[Fields::mass[k / 2]] : nullptr;
    }

    // Along x each face is by itself, and else a vector of them lies side by side.
    const double dt = task_.dt;
    for (const auto& [cell, side, position, count] : planned.edge_faces) {
      if (task_.edges[side] == nullptr) continue;
      double* edge = task_.edges[side] + sheet * layer.stride(stack_) + position;
      const auto record = [&](const auto& of, const auto& add) __attribute__((always_inline)) {
        for (int f = 0; f < fields_.transported; ++f) {
          if (columns[f] != nullptr) add(edge + f * layer.pitch, dt * of(*columns[f]));
        }
        for (std::size_t i = 0; i < fractions.size(); ++i) {
          const Column& upwind =
              line_.has_interface ? fluxes.upwind_fraction[i] : line_.cells.phases[i].fraction;
          add(edge + fractions[i] * layer.pitch, dt * of(upwind) * of(fluxes.velocity));
        }
        if (!fractions.empty())
          add(edge + EdgeFluxes::velocity_slot(fields_) * layer.pitch, dt * of(fluxes.velocity));
        add(edge + EdgeFluxes::pressure_slot(fields_) * layer.pitch, dt * of(fluxes.pressure));
      };
      if (count == 1) {
        record([at = cell](const Column& column) { return column.cell(at); },
               [](double* to, double flux) { *to += flux; });
      } else {
        const Mask inside = lane_numbers() < Pack(count);
        record([at = cell](const Column& column) { return column.at(0, at); },
               [&](double* to, Pack flux) { store_where(inside, to, load(to) + flux); });
      }
    }
  }

  LineSweep& line_;
  const Fields& fields_;
  const Tile& tile_;
  const SweepPlan& plan_;
  const SweepTask& task_;
  int turn_;
  bool last_;
  int stack_;  // the axis along which the sheets lie
  SweepReport& report_;
  Counters& counters_;
  MaskColumn fluid_;
};

}  // namespace

Sweeper::Sweeper(const Model& model) : model_(model), line_(std::make_unique<LineSweep>(model)) {}

Sweeper::~Sweeper() = default;

void Sweeper::advance(Tile& tile, std::span<const SweepTask> tasks, SweepReport& report, Counters& counters) {
  if (uses_normals(model_.scheme, tile)) find_interface_normals(model_.fields, tile);
  const auto comes_after = [&](std::size_t turn, int axis) {
    return std::ranges::count(tasks.subspan(turn + 1), axis, &SweepTask::axis) > 0;
  };
  std::array<const SweepPlan*, 3> plans{};
  for (std::size_t turn = 0; turn < tasks.size(); ++turn) {
    const int axis = tasks[turn].axis;
    const bool cover = comes_after(turn, axis == 0 ? 1 : 0);
    plans[turn] =
        &plans_.try_emplace({tile.whole().size, 2 * axis + (cover ? 1 : 0)}, tile, axis, cover).first->second;
  }

  // The sweeps along x and y share their sheets, and each sheet takes both while it is in the cache.
  for (std::size_t first = 0, end = 0; first < tasks.size(); first = end) {
    const int stack = SweepPlan::sheet_axis(tasks[first].axis);
    while (end < tasks.size() && SweepPlan::sheet_axis(tasks[end].axis) == stack) ++end;
    const int reach = comes_after(first, stack) ? ghost_width : 0;
    for (int sheet = -reach; sheet < tile.owned().size[stack] + reach; ++sheet) {
      for (std::size_t turn = first; turn < end; ++turn) {
        SheetSweep(*line_, tile, *plans[turn], tasks[turn], static_cast<int>(turn), turn + 1 == tasks.size(),
                   report, counters)
            .run(sheet);
      }
    }
  }
}

}  // namespace abut
