#include "peaks.hpp"

#include <fmt/format.h>

#include "abut/input/field_catalogue.hpp"
#include "first_front.hpp"

namespace abut {
namespace {

constexpr std::array arrival_parts{"arrival_last_pressure", "arrival_least_rise", "arrival_rise",
                                   "arrival_moment",        "arrival_steepest",   "arrival_passed"};

FirstFront<Pack> load_front(const double* first, std::ptrdiff_t pitch) {
  const auto part = [&](int k) { return load(first + k * pitch); };
  return {part(0), part(1), part(2), part(3), part(4), part(5)};
}

void store_front(double* first, std::ptrdiff_t pitch, const FirstFront<Pack>& front) {
  for (const Pack& part :
       {front.last_pressure, front.least_rise, front.rise, front.moment, front.steepest, front.stage})
    store(std::exchange(first, first + pitch), part);
}

std::string peak_temperature_name(int material) {
  return fmt::format("peak_temperature_{}", material + 1);
}

class Peaks : public Observer {
 public:
  Peaks(const Model& model, Mesh& mesh) : model_(model), records_(model.fields), mesh_(mesh) {}

  LineVisitor preview(const LevelStep& step, Patch& patch, const PatchView& cells) override {
    PatchStore::sightings(patch) = previewed;
    const PatchView records = mesh_.store().write_record(patch, 0, Copy::spare);
    return [this, step, cells, records](const ClosedLine& line) { see(line, cells, records, &step); };
  }

  // The first step in which a cell does not change ends its front, and a later one changes nothing.
  void end_level_step(const LevelStep& step) override {
    for (Patch& patch : mesh_.patches(step.level)) {
      const int sightings = PatchStore::sightings(patch);
      if (sightings >= (records_.arrival == Fields::absent ? 1 : 2) && !checked_build) continue;
      if (sightings != previewed) see(patch, &step);
      PatchStore::sightings(patch) = std::clamp(sightings + 1, 1, 2);
    }
  }

  void end_step(const AcceptedStep& /*step*/, TableRows& /*rows*/) override {
    if (std::exchange(has_started_, true)) return;
    for (int level = 0; level < mesh_.levels(); ++level) {
      for (Patch& patch : mesh_.patches(level)) see(patch, nullptr);
    }
  }

 private:
  static constexpr int previewed = -1;

  void see(Patch& patch, const LevelStep* step) {
    const PatchView cells = mesh_.store().write_record(patch, 0);
    Counters uncounted;
    for_each_closed_line(model_, cells, uncounted,
                         [&](const ClosedLine& line) { see(line, cells, cells, step); });
  }

  // `step` is null at the start of a run, or of a restart.
  void see(const ClosedLine& closed, const PatchView& cells, const PatchView& stored, const LevelStep* step) {
    const CellLine& line = closed.cells;
    const Pack unknown(std::numeric_limits<double>::quiet_NaN());
    // Visits the records of each vector of each row, with the line's place of that vector.
    const auto each_vector = [&](int field, const auto& visit) __attribute__((always_inline)) {
      for_each_row(cells, closed.place.first - cells.data, closed.length,
                   [&](const CellIndex& first, int start, int count) {
                     double* record = &stored(field, first);
                     for (int i = 0; i < count; i += lanes)
                       visit(record + i, start + i, lane_numbers() < Pack(count - i));
                   });
    };
    const auto raise = [&](int field) __attribute__((always_inline)) {
      each_vector(field, [&](double* record, int at, Mask inside) {
        store(record, max(select(inside, seen_.at(0, at), unknown), load(record)));
      });
    };

    for (int i = 0; i < model_.fields.phases; ++i) {
      if (records_.temperature[i] == Fields::absent || !line.phases[i].present) continue;
      const PhaseShare share = model_.fields.trace.share(i);
      for (int q = 0; q < closed.place.vectors; ++q) {
        const Mask fills = share.fraction(line.phases[share.stored].fraction[q]) >= Pack(least_peak_fraction);
        seen_.set(q, select(line.valid[q] && fills, line.phases[i].temperature[q], unknown));
      }
      raise(records_.temperature[i]);
    }
    for (int q = 0; q < closed.place.vectors; ++q)
      seen_.set(q, select(line.valid[q], line.pressure[q], unknown));
    if (records_.pressure != Fields::absent) raise(records_.pressure);
    if (records_.arrival == Fields::absent) return;
    each_vector(records_.arrival, [&](double* record, int at, Mask inside) {
      const Pack pressure = seen_.at(0, at);
      const Mask fluid = inside && pressure > Pack(-HUGE_VAL);
      FirstFront<Pack> front = load_front(record, stored.pitch);
      if (!any(fluid && front.stage < Pack(FirstFront<Pack>::passed))) return;
      if (step == nullptr) {
        const Pack modulus = line.density.at(0, at) * line.sound_speed.at(0, at) * line.sound_speed.at(0, at);
        front.start(fluid && front.least_rise == Pack(0.0), pressure, modulus);
      } else {
        front.follow(fluid, pressure, step->dt(), 0.5 * (step->start_time() + step->end_time()));
      }
      store_front(record, stored.pitch, front);
    });
  }

  const Model& model_;
  PeakRecords records_;
  Mesh& mesh_;
  Column seen_;  // a line's values, and NaN where they do not count
  bool has_started_ = false;
};

}  // namespace

PeakRecords::PeakRecords(const Fields& fields) {
  const auto slot_of = [&](const std::string& name) {
    return std::ranges::count(fields.declared, name, &Field::name) > 0 ? fields.slot_of(name)
                                                                       : Fields::absent;
  };
  pressure = slot_of("peak_pressure");
  for (int i = 0; i < max_materials; ++i) temperature[i] = slot_of(peak_temperature_name(i));
  arrival = slot_of(arrival_parts.front());
}

Pack PeakRecords::arrival_time(const double* at, std::ptrdiff_t pitch) const {
  return load_front(at + arrival * pitch, pitch).time();
}

bool is_peak_record(const std::string& name) {
  return name.starts_with("peak_") || name.starts_with("arrival_");
}

void declare_peaks(const Case& setup, Fields& fields) {
  if (is_asked_for(setup, "peak_pressure"))
    fields.declare({"peak_pressure", FieldKind::record, Restriction::maximum, -HUGE_VAL});
  for (int i = 0; i < fields.phases; ++i) {
    if (is_asked_for(setup, "peak_temperature_" + setup.materials[i].name()))
      fields.declare({peak_temperature_name(i), FieldKind::record, Restriction::maximum, 0});
  }
  if (!is_asked_for(setup, "arrival_time")) return;
  for (const char* part : arrival_parts) {
    const bool is_stage = part == arrival_parts.back();
    fields.declare({part, FieldKind::record, is_stage ? Restriction::maximum : Restriction::mean, 0});
  }
}

std::unique_ptr<Observer> make_peaks(const Case& /*setup*/, const Model& model, Mesh& mesh) {
  if (std::ranges::none_of(model.fields.declared, is_peak_record, &Field::name)) return nullptr;
  return std::make_unique<Peaks>(model, mesh);
}

}  // namespace abut
