#include "measures.hpp"

#include <fmt/format.h>

#include "abut/input/formula.hpp"
#include "line_fields.hpp"
#include "output_fields.hpp"
#include "tally.hpp"

namespace abut {
namespace {

class Measures : public Observer {
 public:
  Measures(const Case& setup, const Model& model, Mesh& mesh)
      : measures_(setup.output.measures),
        model_(model),
        mesh_(mesh),
        fields_(setup, model),
        was_nan_(measures_.size()) {
    for (const Measure& measure : measures_) {
      std::vector<std::size_t>& own = fields_of_.emplace_back();
      for (const std::string& name : measure.formula->fields()) own.push_back(choose(name));
      for (int k = 0; k < Formula::first_field; ++k) uses_.at(k) = uses_.at(k) || measure.formula->uses(k);
    }
    const auto all_chosen = [&](const auto& test) {
      return std::ranges::all_of(chosen_, [&](std::size_t field) { return test(fields_.field(field)); });
    };
    are_in_lines_ = all_chosen(is_in_a_closed_line);
    keeps_tallies_ =
        !uses_[Formula::time] && all_chosen([](const OutputField& field) { return field.is_of_one_state(); });
    if (!are_in_lines_ && model.fields.solid != Fields::absent) solid_ = choose("solid");
    values_.resize(chosen_.size());
    scratch_.resize(chosen_.size());
  }

  [[nodiscard]] std::vector<std::string> history_columns() const override {
    std::vector<std::string> names;
    for (const Measure& measure : measures_) names.push_back(measure.name);
    return names;
  }

  LineVisitor preview(const LevelStep& step, Patch& patch, const PatchView& cells) override {
    if (!step.is_last() || !are_in_lines_ || !keeps_tallies_ || !mesh_.in_domain(patch)) return {};
    const auto tallies = std::make_shared<PatchTallies>(measures_.size());
    mesh_.store().known(patch, Copy::spare).tallies = tallies;
    return [this, &patch, cells, tallies](const ClosedLine& line) { add_line(patch, cells, line, *tallies); };
  }

  void end_step(const AcceptedStep& step, TableRows& rows) override {
    coordinates_[Formula::time].fill(Formula::longest_line / lanes, step.time);
    fields_.prepare(mesh_, chosen_);
    PatchTallies all(measures_.size());
    for (int level = 0; level < mesh_.levels(); ++level) {
      for (Patch& patch : mesh_.patches(level)) {
        if (!mesh_.in_domain(patch)) continue;
        std::shared_ptr<const PatchTallies>& known = mesh_.store().known(patch).tallies;
        if (!known || !keeps_tallies_ || checked_build)
          known = std::make_shared<PatchTallies>(tallies_of(patch));
        for (std::size_t k = 0; k < all.size(); ++k) all[k].add((*known)[k]);
      }
    }
    share_tallies(mesh_, all);
    for (std::size_t k = 0; k < all.size(); ++k) {
      const double value = result(measures_[k], all[k]);
      rows.history.push_back(value);
      if (std::isfinite(value) || was_nan_[k]) continue;
      was_nan_[k] = true;
      rows.warnings.push_back(
          fmt::format("{}: the formula is not a finite number in some cell at time {:.6g}, and then neither "
                      "is its column",
                      measures_[k].formula->place(), step.time));
    }
  }

 private:
  // Some consecutive cells in memory, whose chosen fields are at values_.
  struct Run {
    const Patch& patch;
    const PatchView& view;
    std::ptrdiff_t offset;
    int cells;
    const Mask* fluid;
  };

  static double result(const Measure& measure, const Tally& tally) {
    if (measure.kind == Measure::Kind::integral) return tally.sum.value() + 0.0;
    if (tally.has_nan) return std::nan("");
    return (measure.kind == Measure::Kind::maximum ? tally.largest : -tally.largest) + 0.0;
  }

  // Returns its place among the chosen fields.
  std::size_t choose(const std::string& name) {
    const std::size_t field = fields_.number_of(name);
    if (std::ranges::count(chosen_, field) == 0) chosen_.push_back(field);
    return std::ranges::find(chosen_, field) - chosen_.begin();
  }

  PatchTallies tallies_of(Patch& patch) {
    PatchTallies tallies(measures_.size());
    if (are_in_lines_) {
      const PatchView cells = mesh_.present(patch);
      Counters uncounted;
      for_each_closed_line(model_, cells, uncounted,
                           [&](const ClosedLine& line) { add_line(patch, cells, line, tallies); });
      return tallies;
    }
    derived_.resize(std::max<std::size_t>(derived_.size(), patch.cells() * chosen_.size() + view_padding));
    const PatchView view = PatchView::dense(derived_.data(), patch.size);
    fields_.derive(mesh_, patch, chosen_, view);
    // A formula can tell infinity from a time, as it cannot a NaN.
    for (std::size_t k = 0; k < chosen_.size(); ++k) {
      if (fields_.field(chosen_[k]).name != "arrival_time") continue;
      const std::span times(view.from_field(static_cast<int>(k)).data, patch.cells());
      std::ranges::replace_if(
          times, [](double time) { return std::isnan(time); }, HUGE_VAL);
    }
    for (int first = 0; first < patch.cells(); first += Formula::longest_line) {
      const int cells = std::min(patch.cells() - first, Formula::longest_line);
      for (std::size_t k = 0; k < chosen_.size(); ++k)
        values_[k] = view.from_field(static_cast<int>(k)).data + first;
      std::array<Mask, Formula::longest_line / lanes> fluid;
      for (int at = 0; at < cells; at += lanes) {
        Mask& own = fluid[at / lanes] = lane_numbers() < Pack(cells - at);
        if (solid_) own = own && load(values_[*solid_] + at) == Pack(0.0);
      }
      add({patch, view, first, cells, fluid.data()}, tallies);
    }
    return tallies;
  }

  void add_line(const Patch& patch, const PatchView& cells, const ClosedLine& line, PatchTallies& tallies) {
    for (std::size_t k = 0; k < chosen_.size(); ++k)
      values_[k] = field_along(model_.fields, fields_.field(chosen_[k]), line, scratch_[k]);
    add({patch, cells, line.place.first - cells.data, line.length, line.fluid}, tallies);
  }

  // Returns the volume that the cells share, if they do; and else sets volumes_.
  std::optional<double> find_places(const Run& run) {
    const Grid& grid = mesh_.grid();
    const int level = run.patch.level;
    const int radius = grid.radial_axis();
    const bool is_curved = radius != MeshSpec::no_radius;
    if (is_curved || uses_[0] || uses_[1] || uses_[2]) {
      for_each_row(run.view, run.offset, run.cells, [&](const CellIndex& first, int start, int count) {
        const CellIndex cell = run.patch.origin + first;
        for (int axis = 0; axis < 3; ++axis) {
          if (!uses_.at(axis)) continue;
          double* to = coordinates_.at(axis).data() + start;
          for (int i = 0; i < count; ++i)
            to[i] = grid.position(level, axis, cell[axis] + (axis == 0 ? i : 0) + 0.5);
        }
        if (radius == 1) std::fill_n(volumes_.data() + start, count, grid.volume(level, cell));
        for (int i = 0; i < count && radius == 0; ++i)
          volumes_.data()[start + i] = grid.volume(level, cell + CellIndex{i, 0, 0});
      });
    }
    return is_curved ? std::nullopt : std::optional(grid.volume(level, run.patch.origin));
  }

  void add(const Run& run, PatchTallies& tallies) {
    const int vectors = (run.cells + lanes - 1) / lanes;
    const std::optional<double> volume = find_places(run);
    for (std::size_t k = 0; k < measures_.size(); ++k) {
      variables_.clear();
      for (const Column& coordinate : coordinates_) variables_.push_back(coordinate.data());
      for (const std::size_t field : fields_of_[k]) variables_.push_back(values_[field]);
      const double* values = measures_[k].formula->along(variables_, vectors * lanes);
      if (measures_[k].kind == Measure::Kind::integral) {
        for (std::ptrdiff_t q = 0; q < vectors; ++q)
          terms_.set(
              q, only_where(run.fluid[q], (volume ? Pack(*volume) : volumes_[q]) * load(values + q * lanes)));
        tallies[k].sum.add({terms_.data(), static_cast<std::size_t>(vectors * lanes)});
        continue;
      }
      const double sign = measures_[k].kind == Measure::Kind::maximum ? 1 : -1;
      Pack largest(-HUGE_VAL);
      Mask is_number = !no_lanes();
      for (std::ptrdiff_t q = 0; q < vectors; ++q) {
        const Pack value = select(run.fluid[q], sign * load(values + q * lanes), Pack(-HUGE_VAL));
        is_number = is_number && value >= Pack(-HUGE_VAL);
        largest = max(value, largest);
      }
      tallies[k].add({{}, largest_lane(largest), !all(is_number)});
    }
  }

  const std::vector<Measure>& measures_;
  const Model& model_;
  Mesh& mesh_;
  OutputFields fields_;
  std::vector<std::size_t> chosen_;                  // the fields that any formula uses
  std::vector<std::vector<std::size_t>> fields_of_;  // each formula, by their places among those
  std::optional<std::size_t> solid_;
  std::array<bool, Formula::first_field> uses_{};
  bool are_in_lines_ = false;   // the diagnostics' closure gives all of the chosen fields
  bool keeps_tallies_ = false;  // a patch that has not changed has the same ones
  std::vector<bool> was_nan_;

  std::vector<const double*> values_;
  std::vector<const double*> variables_;
  std::vector<Column> scratch_;
  std::vector<double> derived_;
  std::array<Column, Formula::first_field> coordinates_;
  Column volumes_;
  Column terms_;
};

}  // namespace

std::unique_ptr<Observer> make_measures(const Case& setup, const Model& model, Mesh& mesh) {
  if (setup.output.measures.empty()) return nullptr;
  return std::make_unique<Measures>(setup, model, mesh);
}

}  // namespace abut
