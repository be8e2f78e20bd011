#include "tracers.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "abut/input/initial_state.hpp"
#include "abut/physics/errors.hpp"
#include "flow_velocity.hpp"
#include "output_fields.hpp"

namespace abut {
namespace {

constexpr Point gone{NAN, NAN, NAN};

bool is_known(const Point& point) {
  return !std::isnan(point[0]);
}

// Where a tracer has come to.
struct Passage {
  Point position{};
  Point velocity{};  // of the flow there
  double done = 0;   // the share of the coarse step that it has taken
  int level = 0;     // of the cell that holds it
};

// A tracer takes the steps of the level that it is on, so it moves by less than a cell in each.
class Tracers : public Observer {
 public:
  Tracers(const Case& setup, const Model& model, Mesh& mesh)
      : setup_(setup), tracers_(setup.output.tracers), model_(model), mesh_(mesh), fields_(setup, model) {
    for (const std::string& name : setup.output.probe_fields) chosen_.push_back(fields_.number_of(name));
    std::vector<Point> starts;
    for (const Probe& tracer : tracers_) starts.push_back(tracer.position);
    mesh.fetch_ghosts();
    const std::vector<Point> velocities = velocities_at(model.fields, mesh, starts);
    for (std::size_t k = 0; k < starts.size(); ++k) {
      // The reader has seen to this, but where amr.boxes keep a wall coarse.
      if (!is_known(velocities[k]))
        throw InputError(fmt::format("output.tracers.{}: {}", tracers_[k].name, tracer_in_a_solid_cell));
      accepted_.passages.push_back({starts[k], velocities[k]});
    }
  }

  [[nodiscard]] std::vector<std::string> tracer_columns() const override {
    std::vector<std::string> columns;
    for (const Probe& tracer : tracers_) {
      for (int axis = 0; axis < dimensions(); ++axis) columns.push_back(tracer.name + '.' + "xyz"[axis]);
      for (const std::string& field : setup_.output.probe_fields)
        columns.push_back(tracer.name + '.' + field);
    }
    return columns;
  }

  void begin_step(const CoarseStep& step) override {
    coarse_dt_ = step.dt;
    tried_ = accepted_;
    std::vector<Passage*> all;
    for (Passage& passage : tried_.passages) {
      passage.done = 0;
      all.push_back(&passage);
    }
    find_levels(all);
  }

  void between_level_steps(const LevelStep& step) override {
    find_levels(move(step.level, std::ldexp(step.index + 1.0, -step.level)));
  }

  void end_step(const AcceptedStep& /*step*/, TableRows& rows) override {
    if (std::exchange(has_started_, true)) {
      move(0, 1);
      std::swap(accepted_, tried_);
    }
    const std::size_t width = dimensions() + chosen_.size();
    std::vector<double>& row = rows.tracers;
    row.assign(tracers_.size() * width, 0.0);
    for (std::size_t k = 0; k < tracers_.size() && !chosen_.empty(); ++k) {
      const Patch* patch = is_known(position(k)) ? mesh_.find(position(k)) : nullptr;
      if (patch == nullptr) continue;
      rows.negative_temperatures +=
          fields_.sample(mesh_, *patch, position(k), chosen_,
                         std::span(row).subspan(k * width + dimensions(), chosen_.size()));
    }
    int rank = 0;
    MPI_Comm_rank(mesh_.comm(), &rank);
    // Only one rank has a tracer, so the sum is exact.
    MPI_Reduce(rank == 0 ? MPI_IN_PLACE : row.data(), row.data(), static_cast<int>(row.size()), MPI_DOUBLE,
               MPI_SUM, 0, mesh_.comm());
    ++mesh_.traffic().collectives;
    for (std::size_t k = 0; k < tracers_.size(); ++k) {
      for (int axis = 0; axis < dimensions(); ++axis) row[k * width + axis] = position(k)[axis] + 0.0;
      if (!is_known(position(k))) std::fill_n(&row[k * width], width, std::nan(""));
    }
  }

  void save(RunState& state) const override {
    state.values[held_key] = {static_cast<double>(accepted_.held)};
    for (std::size_t k = 0; k < tracers_.size(); ++k) {
      std::vector<double>& saved = state.values[key_of(k)];
      const Passage& passage = accepted_.passages[k];
      saved.assign(passage.position.begin(), passage.position.end());
      saved.insert(saved.end(), passage.velocity.begin(), passage.velocity.end());
    }
  }

  void restore(const RunState& state, const RunFiles& /*files*/, std::vector<std::string>& notes) override {
    if (const auto held = state.values.find(held_key); held != state.values.end())
      accepted_.held = std::llround(held->second.at(0));
    std::size_t fresh = 0;
    for (std::size_t k = 0; k < tracers_.size(); ++k) {
      const auto saved = state.values.find(key_of(k));
      fresh += saved == state.values.end() ? 1 : 0;
      for (int axis = 0; axis < 3 && saved != state.values.end(); ++axis) {
        accepted_.passages[k].position[axis] = saved->second.at(axis);
        accepted_.passages[k].velocity[axis] = saved->second.at(3 + axis);
      }
    }
    if (fresh > 0)
      notes.push_back(fmt::format("{} of the tracers are new or have been moved, and start at time {:.6g}",
                                  fresh, state.time));
  }

  void report(nlohmann::ordered_json& summary) const override {
    summary["tracers"] = {
        {"left_the_domain",
         std::ssize(tracers_) - std::ranges::count_if(accepted_.passages, is_known, &Passage::position)},
        {"steps_held_at_a_wall", accepted_.held}};
  }

 private:
  static constexpr const char* held_key = "tracer steps held";

  [[nodiscard]] int dimensions() const { return setup_.mesh.dimensions; }

  [[nodiscard]] std::string key_of(std::size_t tracer) const {
    const auto& [name, start] = tracers_[tracer];
    return fmt::format("tracer {} {} {} {}", start[0], start[1], start[2], name);
  }

  // Brings a point back through a periodic side, and stops it at any other. Returns whether it has passed one
  // that is open.
  bool keep_inside(Point& point) const {
    bool has_left = false;
    for (int axis = 0; axis < dimensions(); ++axis) {
      const double lower = setup_.mesh.lower[axis];
      const double upper = setup_.mesh.upper[axis];
      if (!(point[axis] < lower || point[axis] > upper)) continue;
      const BoundaryKind side = mesh_.grid().boundary(axis, point[axis] < lower ? 0 : 1);
      if (side == BoundaryKind::periodic) point[axis] += point[axis] < lower ? upper - lower : lower - upper;
      has_left = has_left || (side != BoundaryKind::periodic && side != BoundaryKind::reflective);
      point[axis] = std::clamp(point[axis], lower, upper);
    }
    return has_left;
  }

  // With the mean of its own velocity and `at_end`.
  [[nodiscard]] Point moved(const Passage& passage, const Point& at_end, double until) const {
    const double dt = (until - passage.done) * coarse_dt_;
    Point point = passage.position;
    for (int axis = 0; axis < dimensions(); ++axis)
      point[axis] += 0.5 * dt * (passage.velocity[axis] + at_end[axis]);
    return point;
  }

  // Heun's step for the tracers on that level or a finer one, up to that share of the coarse step. Returns
  // them.
  std::vector<Passage*> move(int level, double until) {
    std::vector<Passage*> due;
    for (Passage& passage : tried_.passages) {
      if (passage.level >= level && is_known(passage.position)) due.push_back(&passage);
    }
    if (due.empty()) return due;
    mesh_.fetch_ghosts();
    std::vector<Point> points(due.size());
    for (std::size_t k = 0; k < due.size(); ++k)
      keep_inside(points[k] = moved(*due[k], due[k]->velocity, until));
    std::vector<Point> velocities = velocities_at(model_.fields, mesh_, points);
    for (std::size_t k = 0; k < due.size(); ++k) {
      points[k] = moved(*due[k], is_known(velocities[k]) ? velocities[k] : Point(), until);
      if (keep_inside(points[k])) points[k] = gone;
    }
    velocities = velocities_at(model_.fields, mesh_, points);

    // A step that would end in a solid is not taken.
    const std::int64_t held_before = tried_.held;
    for (std::size_t k = 0; k < due.size(); ++k) {
      if (!is_known(points[k]) || is_known(velocities[k])) continue;
      ++tried_.held;
      points[k] = due[k]->position;
    }
    if (tried_.held > held_before) velocities = velocities_at(model_.fields, mesh_, points);
    for (std::size_t k = 0; k < due.size(); ++k) *due[k] = {points[k], velocities[k], until};
    return due;
  }

  void find_levels(const std::vector<Passage*>& passages) {
    if (mesh_.levels() == 1 || passages.empty()) return;
    std::vector<int> levels;
    for (const Passage* passage : passages) {
      const Patch* patch = is_known(passage->position) ? mesh_.find(passage->position) : nullptr;
      levels.push_back(patch == nullptr ? 0 : patch->level);
    }
    MPI_Allreduce(MPI_IN_PLACE, levels.data(), static_cast<int>(levels.size()), MPI_INT, MPI_MAX,
                  mesh_.comm());
    ++mesh_.traffic().collectives;
    for (std::size_t k = 0; k < passages.size(); ++k) passages[k]->level = levels[k];
  }

  [[nodiscard]] const Point& position(std::size_t tracer) const {
    return accepted_.passages[tracer].position;
  }

  // The same on every rank.
  struct State {
    std::vector<Passage> passages;
    std::int64_t held = 0;  // steps that were not taken
  };

  const Case& setup_;
  const std::vector<Probe>& tracers_;
  const Model& model_;
  Mesh& mesh_;
  OutputFields fields_;
  std::vector<std::size_t> chosen_;
  State accepted_;
  State tried_;  // in the step that is under way
  double coarse_dt_ = 0;
  bool has_started_ = false;
};

}  // namespace

std::unique_ptr<Observer> make_tracers(const Case& setup, const Model& model, Mesh& mesh) {
  if (setup.output.tracers.empty()) return nullptr;
  return std::make_unique<Tracers>(setup, model, mesh);
}

}  // namespace abut
