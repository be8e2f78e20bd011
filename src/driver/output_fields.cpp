#include "output_fields.hpp"

#include <numeric>

namespace abut {

OutputFields::OutputFields(const Case& setup, const Model& model)
    : model_{model.fields, model.closure.tightened(1e-7)}, fields_(field_catalogue(setup)) {
  for (const Field& field : fields_) {
    if (field.kind == Kind::pressure) pressure_index_ = names_.size();
    names_.push_back(field.name);
  }
}

Pack OutputFields::value(const Field& field, const Cells& cells, const Thermo& thermo, const double* at,
                         std::ptrdiff_t pitch) const {
  const int i = field.index;
  const PhaseInput<Pack>& phase = cells.mixture.phases[i];
  // The densities of the reactant and the products, over that of the phase.
  const auto constituents = [&] {
    const Mask partly_burnt =
        phase.weight > Pack(0.0) && model_.closure.settings().is_partly_burnt(phase.reactant);
    const Pack spread = fma(1.0 - phase.reactant, phase.ratio, phase.reactant);
    return std::array{select(partly_burnt, spread, Pack(1.0)),
                      select(partly_burnt, spread / phase.ratio, Pack(1.0))};
  };
  switch (field.kind) {
    case Kind::density:
      return cells.density;
    case Kind::velocity:
      return cells.velocity[i];
    case Kind::pressure:
      return thermo.pressure;
    case Kind::sound_speed:
      return cells.sound_speed(thermo);
    case Kind::volume_fraction:
      return cells.fraction[i];
    case Kind::phase_density:
      return cells.phase_density[i];
    case Kind::reactant_fraction:
      return phase.reactant;
    case Kind::reactant_density:
      return cells.phase_density[i] * constituents()[0];
    case Kind::product_density:
      return cells.phase_density[i] * constituents()[1];
    case Kind::desensitisation:
      return cells.carried[Fields::desensitisation(i)];
    case Kind::solid:
      return load(at + model_.fields.solid * pitch);
    case Kind::temperature:
      break;
  }
  Pack temperature = thermo.temperature(i);
  // The closure passes over a trace, so that is given the temperature of its main constituent.
  const Material& material = model_.closure.material(i);
  const Mask weighs = phase.weight > Pack(0.0);
  const Mask fresh = phase.reactant >= Pack(0.5);
  const auto set_traces = [&](Mask traces, const Eos& eos) {
    if (!any(traces)) return;
    const PhaseInput<Pack> trace{0.0, cells.phase_density[i], 1.0 / cells.phase_density[i], phase.reactant,
                                 1.0};
    const LinearisedEos<Pack> linear = linearise(eos, 0, 0, trace);
    temperature = select(traces, linear.temperature_at(thermo.pressure), temperature);
  };
  set_traces(!weighs && fresh, material.reactant());
  set_traces(!weighs && !fresh, material.products());
  return select(temperature > Pack(0.0), temperature, Pack(0.0));
}

int OutputFields::negative_temperatures(const Field& field, const Cells& cells, const Thermo& thermo,
                                        const double* at, std::ptrdiff_t pitch, Mask live) const {
  if (field.kind != Kind::temperature) return 0;
  if (model_.fields.solid != Fields::absent)
    live = live && load(at + model_.fields.solid * pitch) == Pack(0.0);
  return count(live && cells.mixture.phases[field.index].weight > Pack(0.0) &&
               thermo.temperature(field.index) < Pack(0.0));
}

std::int64_t OutputFields::derive(const PatchView& stored, std::span<const std::size_t> chosen,
                                  const PatchView& out) const {
  // Volume fractions, and so the materials' densities, need the closure too: a cell may cavitate.
  const bool solves = std::ranges::any_of(chosen, [&](std::size_t field) {
    const Kind kind = fields_[field].kind;
    return kind != Kind::density && kind != Kind::velocity && kind != Kind::reactant_fraction &&
           kind != Kind::desensitisation && kind != Kind::solid;
  });
  std::int64_t negative = 0;
  Counters uncounted;
  for_each_vector(stored, [&](const CellIndex& first, Mask inside) {
    Cells cells;
    Thermo thermo;
    const double* at = stored.at(first);
    const Mask live = solves ? inside : no_lanes();
    read_and_count(model_, at, stored.pitch, live, no_lanes(), cells, thermo, uncounted);
    double* to = out.at(first);
    for (const std::size_t field : chosen) {
      negative += negative_temperatures(fields_[field], cells, thermo, at, stored.pitch, live);
      store(to, select(inside, value(fields_[field], cells, thermo, at, stored.pitch) + 0.0, load(to)));
      to += out.pitch;
    }
  });
  return negative;
}

int OutputFields::sample(const Mesh& mesh, const Patch& patch, Point point, std::span<double> out) const {
  const int finest = mesh.levels() - 1;
  const CellIndex fine = mesh.grid().cell_at(finest, point);
  const PatchView view = mesh.present(patch);
  const double* at = view.at((fine >> (finest - patch.level)) - patch.origin);
  const Mask live = lane_numbers() == Pack(0.0);
  Cells cells;
  Thermo thermo;
  read_and_solve(model_, at, view.pitch, live, cells, thermo);
  int negative = 0;
  for (std::size_t f = 0; f < fields_.size(); ++f) {
    out[f] = lane(value(fields_[f], cells, thermo, at, view.pitch), 0) + 0.0;
    negative += negative_temperatures(fields_[f], cells, thermo, at, view.pitch, live);
  }
  return negative;
}

std::vector<double> OutputFields::sample(Mesh& mesh, Point point) const {
  std::vector<double> values(fields_.size());
  if (const Patch* patch = mesh.find(point)) sample(mesh, *patch, point, values);
  // Only one rank has the point, so the sum is exact.
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                mesh.comm());
  ++mesh.traffic().collectives;
  return values;
}

FileLayout file_layout(const Grid& grid, const MeshShare& share) {
  FileLayout layout;
  layout.dimensions = grid.dimensions();
  // The patch comes first, and x last.
  const auto in_file_order = [&](std::int64_t patch, const CellIndex& cell) {
    Extents extents{patch};
    for (int axis = std::max(grid.dimensions(), 2); axis-- > 0;) extents.push_back(cell[axis]);
    return extents;
  };
  layout.shape = in_file_order(std::reduce(share.patches_per_level.begin(), share.patches_per_level.end()),
                               share.patch_size);
  for (const MeshShare::Block& block : share.blocks)
    layout.slabs.push_back(
        {in_file_order(block.first_patch, block.start), in_file_order(block.patches, block.size)});
  for (const auto& [level, index] : share.patches) {
    PatchPlace& place = layout.places.emplace_back();
    place.level = level;
    const CellIndex corner = share.extent == Extent::domain ? grid.domain_start(level) : CellIndex();
    for (int axis = 0; axis < 3; ++axis) {
      place.index[axis] = index[axis];
      place.lower[axis] = grid.position(level, axis, corner[axis] + index[axis] * share.patch_size[axis]);
      place.spacing[axis] = grid.spacing(level, axis);
    }
  }
  return layout;
}

}  // namespace abut
