#include "abut/physics/fields.hpp"

#include <algorithm>
#include <stdexcept>

namespace abut {

Fields::Fields(const std::vector<Material>& materials, PerMaterial<bool> partly_burnt, bool has_solid,
               int dimensions)
    : phases(static_cast<int>(materials.size())), trace(Trace::largest, phases) {
  carried.fill(absent);
  ratio.fill(absent);
  const auto numbered = [](const std::string& stem, int phase) { return stem + std::to_string(phase + 1); };

  const int last = phases == 1 ? mass[0] : fraction[stored_fractions() - 1];
  for (int slot = 0; slot <= last; ++slot) {
    const bool is_fraction = std::ranges::count(fraction, slot) > 0;
    declare({std::string(leading_fields[slot]), is_fraction ? FieldKind::advected : FieldKind::conserved});
  }
  if (dimensions == 3) momentum_z = declare({"momentum_z", FieldKind::conserved});
  for (int i = 0; i < phases; ++i) {
    heat_release[i] = materials[i].heat_release();
    if (materials[i].reacts() || partly_burnt[i])
      carried[reactant(i)] = declare({numbered("reactant_mass_", i), FieldKind::conserved});
    if (materials[i].desensitises())
      carried[desensitisation(i)] = declare({numbered("desensitised_mass_", i), FieldKind::conserved});
  }
  for (int i = 0; i < phases; ++i) {
    if (burns(i) && materials[i].has_own_products())
      ratio[i] = declare({numbered("volume_ratio_", i), FieldKind::auxiliary});
  }
  if (has_solid) solid = declare({"solid", FieldKind::auxiliary});
}

int Fields::declare(Field field) {
  const bool is_transported = field.kind <= FieldKind::advected;
  const bool is_state = field.kind != FieldKind::record;
  if ((is_transported && transported < stored()) || (is_state && (records() > 0 || count == max_count)) ||
      std::ranges::count(declared, field.name, &Field::name) > 0)
    throw std::logic_error("the field " + field.name + " is declared twice, or out of its kind's order");
  transported += is_transported ? 1 : 0;
  count += is_state ? 1 : 0;
  declared.push_back(std::move(field));
  return stored() - 1;
}

int Fields::slot_of(std::string_view name) const {
  const auto found = std::ranges::find(declared, name, &Field::name);
  if (found == declared.end()) throw std::out_of_range("no field is declared as " + std::string(name));
  return static_cast<int>(found - declared.begin());
}

std::vector<std::string> Fields::names() const {
  std::vector<std::string> all;
  all.reserve(declared.size());
  for (const Field& field : declared) all.push_back(field.name);
  return all;
}

namespace {

PerMaterial<double> fractions_in(const Fields& fields, const CellValues& cell) {
  PerMaterial<double> fractions{};
  for (int i = 0; i < fields.stored_fractions(); ++i) fractions[i] = cell[Fields::fraction[i]];
  return fractions;
}

}  // namespace

PerMaterial<double> weights_in(const Fields& fields, const CellValues& cell) {
  const PerMaterial<double> fractions = fractions_in(fields, cell);
  PerMaterial<double> weights{};
  for (int i = 0; i < fields.phases; ++i)
    weights[i] =
        with_phases(fields.phases, [&](auto phases) { return fields.trace.weight<phases>(fractions, i); });
  return weights;
}

bool settle_fractions(const Fields& fields, CellValues& cell) {
  return with_phases(fields.phases, [&](auto phases) { return settle_fractions<phases>(fields, cell); });
}

}  // namespace abut
