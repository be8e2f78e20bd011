#include "tracers.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "abut/physics/errors.hpp"
#include "flow_velocity.hpp"
#include "output_fields.hpp"

namespace abut {
namespace {

constexpr Point gone{NAN, NAN, NAN};

bool is_known(const Point& point) {
  return !std::isnan(point[0]);
}

class Tracers : public Observer {
 public:
  Tracers(const Case& setup, const Model& model, Mesh& mesh)
      : setup_(setup), tracers_(setup.output.tracers), model_(model), mesh_(mesh), fields_(setup, model) {
    for (const std::string& name : setup.output.probe_fields) chosen_.push_back(fields_.number_of(name));
    for (const Probe& tracer : tracers_) positions_.push_back(tracer.position);
    mesh.fetch_ghosts();
    velocities_ = velocities_at(model.fields, mesh, positions_);
    const auto buried = std::ranges::find_if_not(velocities_, is_known);
    if (buried == velocities_.end()) return;
    throw InputError(
        fmt::format("output.tracers.{}: the tracer is in a solid cell, since a solid has the cells whose "
                    "centres it holds; move it half a cell into the fluid",
                    tracers_[buried - velocities_.begin()].name));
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

  void end_step(const AcceptedStep& step, TableRows& rows) override {
    if (std::exchange(has_started_, true)) move(step.dt);
    const std::size_t width = dimensions() + chosen_.size();
    std::vector<double>& row = rows.tracers;
    row.assign(tracers_.size() * width, 0.0);
    for (std::size_t k = 0; k < tracers_.size() && !chosen_.empty(); ++k) {
      const Patch* patch = is_known(positions_[k]) ? mesh_.find(positions_[k]) : nullptr;
      if (patch == nullptr) continue;
      rows.negative_temperatures +=
          fields_.sample(mesh_, *patch, positions_[k], chosen_,
                         std::span(row).subspan(k * width + dimensions(), chosen_.size()));
    }
    int rank = 0;
    MPI_Comm_rank(mesh_.comm(), &rank);
    // Only one rank has a tracer, so the sum is exact.
    MPI_Reduce(rank == 0 ? MPI_IN_PLACE : row.data(), row.data(), static_cast<int>(row.size()), MPI_DOUBLE,
               MPI_SUM, 0, mesh_.comm());
    ++mesh_.traffic().collectives;
    for (std::size_t k = 0; k < tracers_.size(); ++k) {
      for (int axis = 0; axis < dimensions(); ++axis) row[k * width + axis] = positions_[k][axis] + 0.0;
      if (!is_known(positions_[k])) std::fill_n(&row[k * width], width, std::nan(""));
    }
  }

  void save(RunState& state) const override {
    state.values[held_key] = {static_cast<double>(held_)};
    for (std::size_t k = 0; k < tracers_.size(); ++k) {
      std::vector<double>& saved = state.values[key_of(k)];
      saved.assign(positions_[k].begin(), positions_[k].end());
      saved.insert(saved.end(), velocities_[k].begin(), velocities_[k].end());
    }
  }

  void restore(const RunState& state, const RunFiles& /*files*/, std::vector<std::string>& notes) override {
    if (const auto held = state.values.find(held_key); held != state.values.end())
      held_ = std::llround(held->second.at(0));
    std::size_t fresh = 0;
    for (std::size_t k = 0; k < tracers_.size(); ++k) {
      const auto saved = state.values.find(key_of(k));
      fresh += saved == state.values.end() ? 1 : 0;
      for (int axis = 0; axis < 3 && saved != state.values.end(); ++axis) {
        positions_[k][axis] = saved->second.at(axis);
        velocities_[k][axis] = saved->second.at(3 + axis);
      }
    }
    if (fresh > 0)
      notes.push_back(fmt::format("{} of the tracers are new or have been moved, and start at time {:.6g}",
                                  fresh, state.time));
  }

  void report(nlohmann::ordered_json& summary) const override {
    summary["tracers"] = {
        {"left_the_domain", std::ssize(tracers_) - std::ranges::count_if(positions_, is_known)},
        {"steps_held_at_a_wall", held_}};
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

  // With the mean of the velocities at the step's start and `at_end`.
  [[nodiscard]] Point moved(std::size_t tracer, const Point& at_end, double dt) const {
    Point point = positions_[tracer];
    for (int axis = 0; axis < dimensions(); ++axis)
      point[axis] += 0.5 * dt * (velocities_[tracer][axis] + at_end[axis]);
    return point;
  }

  void move(double dt) {
    mesh_.fetch_ghosts();
    std::vector<Point> points(tracers_.size());
    for (std::size_t k = 0; k < points.size(); ++k) keep_inside(points[k] = moved(k, velocities_[k], dt));
    const std::vector<Point> predicted = velocities_at(model_.fields, mesh_, points);
    for (std::size_t k = 0; k < points.size(); ++k) {
      points[k] = moved(k, is_known(predicted[k]) ? predicted[k] : Point(), dt);
      if (keep_inside(points[k])) points[k] = gone;
    }
    velocities_ = velocities_at(model_.fields, mesh_, points);
    // A step that would end in a solid is not taken.
    const std::int64_t held_before = held_;
    for (std::size_t k = 0; k < points.size(); ++k) {
      if (is_known(points[k]) && !is_known(velocities_[k])) {
        ++held_;
      } else {
        positions_[k] = points[k];
      }
    }
    if (held_ > held_before) velocities_ = velocities_at(model_.fields, mesh_, positions_);
  }

  const Case& setup_;
  const std::vector<Probe>& tracers_;
  const Model& model_;
  Mesh& mesh_;
  OutputFields fields_;
  std::vector<std::size_t> chosen_;
  std::vector<Point> positions_;
  std::vector<Point> velocities_;  // there, after the last step
  std::int64_t held_ = 0;
  bool has_started_ = false;
};

}  // namespace

std::unique_ptr<Observer> make_tracers(const Case& setup, const Model& model, Mesh& mesh) {
  if (setup.output.tracers.empty()) return nullptr;
  return std::make_unique<Tracers>(setup, model, mesh);
}

}  // namespace abut
