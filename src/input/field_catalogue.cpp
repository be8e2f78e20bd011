#include "abut/input/field_catalogue.hpp"

#include <set>

#include "abut/input/formula.hpp"

namespace abut {

std::vector<OutputField> field_catalogue(const Case& setup) {
  using Kind = OutputField::Kind;
  std::vector<OutputField> fields{{"density", Kind::density}};
  fields.reserve(8 * (setup.materials.size() + 1));
  for (int axis = 0; axis < setup.mesh.dimensions; ++axis)
    fields.push_back({std::string("velocity_") + "xyz"[axis], Kind::velocity, axis});
  fields.push_back({"pressure", Kind::pressure});
  fields.push_back({"sound_speed", Kind::sound_speed});
  for (int i = 0; i < std::ssize(setup.materials); ++i) {
    const Material& material = setup.materials[i];
    const auto add = [&](const char* stem, Kind kind) {
      fields.push_back({stem + material.name(), kind, i});
    };
    add("volume_fraction_", Kind::volume_fraction);
    add("density_", Kind::phase_density);
    add("temperature_", Kind::temperature);
    add("reactant_fraction_", Kind::reactant_fraction);
    if (material.has_own_products()) {
      add("reactant_density_", Kind::reactant_density);
      add("product_density_", Kind::product_density);
    }
    if (material.desensitises()) add("desensitisation_", Kind::desensitisation);
  }
  if (std::ranges::any_of(setup.regions, &Region::solid)) fields.push_back({"solid", Kind::solid});

  fields.push_back({"mach_number", Kind::mach_number});
  if (setup.mesh.dimensions == 2) fields.push_back({"vorticity", Kind::vorticity, 2});
  for (int axis = 0; axis < 3 && setup.mesh.dimensions == 3; ++axis)
    fields.push_back({std::string("vorticity_") + "xyz"[axis], Kind::vorticity, axis});
  fields.push_back({"peak_pressure", Kind::peak_pressure});
  for (int i = 0; i < std::ssize(setup.materials); ++i)
    fields.push_back({"peak_temperature_" + setup.materials[i].name(), Kind::peak_temperature, i});
  fields.push_back({"arrival_time", Kind::arrival_time});
  return fields;
}

bool is_asked_for(const Case& setup, const std::string& field) {
  const auto has_it = [&](const std::vector<std::string>& names) {
    return std::ranges::count(names, field) > 0;
  };
  return has_it(setup.output.fields) || has_it(setup.output.probe_fields) ||
         std::ranges::any_of(setup.output.measures,
                             [&](const Measure& measure) { return has_it(measure.formula->fields()); });
}

std::vector<std::string> body_names(const Case& setup) {
  std::vector<std::string> names;
  std::set<std::string> seen;
  for (const Region& region : setup.regions) {
    if (!region.name.empty() && seen.insert(region.name).second) names.push_back(region.name);
  }
  return names;
}

std::vector<std::string> total_columns(const Case& setup) {
  std::vector<std::string> columns{"dt"};
  const auto for_each_material = [&](const std::string& stem) {
    for (const Material& material : setup.materials) columns.push_back(stem + material.name());
  };
  for_each_material("mass_");
  columns.insert(columns.end(), {"momentum_x", "momentum_y"});
  if (setup.mesh.dimensions == 3) columns.emplace_back("momentum_z");
  columns.insert(columns.end(), {"energy", "max_pressure"});
  for_each_material("max_temperature_");
  for_each_material("min_reactant_fraction_");
  for_each_material("volume_");
  return columns;
}

// As the momentum has them.
std::vector<std::string> force_columns(const Case& setup) {
  std::vector<std::string> columns;
  for (const std::string& name : body_names(setup)) {
    for (int axis = 0; axis < std::max(setup.mesh.dimensions, 2); ++axis)
      columns.push_back(std::string("force_") + "xyz"[axis] + '_' + name);
  }
  return columns;
}

}  // namespace abut
