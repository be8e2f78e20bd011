// The fields that users see, in snapshots and probes, and the columns of the history.
#pragma once

#include <string>
#include <vector>

#include "abut/input/case.hpp"

namespace abut {

struct OutputField {
  enum class Kind {
    density,
    velocity,
    pressure,
    sound_speed,
    volume_fraction,
    phase_density,
    temperature,
    reactant_fraction,
    reactant_density,
    product_density,
    desensitisation,
    solid,
    // These are written only when they are named.
    mach_number,
    vorticity,
    peak_pressure,
    peak_temperature,
    arrival_time
  };

  std::string name;
  Kind kind{};
  int index = 0;  // of the axis or the material

  [[nodiscard]] bool is_usual() const { return kind <= Kind::solid; }
  // It follows from the cell's present state alone.
  [[nodiscard]] bool is_of_one_state() const { return kind <= Kind::mach_number; }
};

// All that the case has. The density comes first, and the sound speed follows the pressure.
std::vector<OutputField> field_catalogue(const Case& setup);
// Whether a snapshot, a probe, a tracer or a measure has that field.
bool is_asked_for(const Case& setup, const std::string& field);

// Of the solids, each once.
std::vector<std::string> body_names(const Case& setup);
// Of history.csv, after step and time: those that every run has, and the forces on its named solids.
std::vector<std::string> total_columns(const Case& setup);
std::vector<std::string> force_columns(const Case& setup);

}  // namespace abut
