#include "output_fields.hpp"

#include <numeric>

#include "line_fields.hpp"
#include "vorticity.hpp"

namespace abut {

OutputFields::OutputFields(const Case& setup, const Model& model)
    : model_{model.fields, model.closure.tightened(1e-7)},
      fields_(field_catalogue(setup)),
      records_(model.fields) {
  std::erase_if(fields_,
                [&](const Field& field) { return !field.is_usual() && !is_asked_for(setup, field.name); });
  for (const Field& field : fields_) names_.push_back(field.name);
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
      return temperature(i, cells, thermo);
    case Kind::mach_number:
      return mach_number_of(cells.velocity, cells.sound_speed(thermo));
    // The records are of the run's own closure, which is looser than this one.
    case Kind::peak_pressure:
      return max(load(at + records_.pressure * pitch), thermo.pressure);
    case Kind::peak_temperature:
      return max(load(at + records_.temperature[i] * pitch),
                 only_where(cells.fraction[i] >= Pack(least_peak_fraction), temperature(i, cells, thermo)));
    case Kind::arrival_time:
      return records_.arrival_time(at, pitch);
    case Kind::vorticity:
      break;
  }
  return 0.0;
}

Pack OutputFields::temperature(int i, const Cells& cells, const Thermo& thermo) const {
  const PhaseInput<Pack>& phase = cells.mixture.phases[i];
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

void OutputFields::prepare(Mesh& mesh, std::span<const std::size_t> chosen) const {
  if (std::ranges::any_of(chosen, [&](std::size_t field) { return fields_[field].kind == Kind::vorticity; }))
    mesh.fetch_ghosts();
}

std::int64_t OutputFields::derive(Mesh& mesh, Patch& patch, std::span<const std::size_t> chosen,
                                  const PatchView& out) const {
  const std::int64_t negative = derive(mesh.present(patch), chosen, out);
  for (int k = 0; k < std::ssize(chosen); ++k) {
    if (const Field& field = fields_[chosen[k]]; field.kind == Kind::vorticity)
      find_vorticity(model_.fields, mesh, patch, field.index, out.from_field(k));
  }
  return negative;
}

std::int64_t OutputFields::derive(const PatchView& stored, std::span<const std::size_t> chosen,
                                  const PatchView& out) const {
  // Volume fractions, and so the materials' densities, need the closure too: a cell may cavitate.
  const bool solves = std::ranges::any_of(chosen, [&](std::size_t field) {
    const Kind kind = fields_[field].kind;
    return kind != Kind::density && kind != Kind::velocity && kind != Kind::reactant_fraction &&
           kind != Kind::desensitisation && kind != Kind::solid && kind != Kind::vorticity &&
           kind != Kind::arrival_time;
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

int OutputFields::sample(const Mesh& mesh, const Patch& patch, Point point,
                         std::span<const std::size_t> chosen, std::span<double> out) const {
  const int finest = mesh.levels() - 1;
  const CellIndex fine = mesh.grid().cell_at(finest, point);
  const PatchView view = mesh.present(patch);
  const double* at = view.at((fine >> (finest - patch.level)) - patch.origin);
  const Mask live = lane_numbers() == Pack(0.0);
  Cells cells;
  Thermo thermo;
  read_and_solve(model_, at, view.pitch, live, cells, thermo);
  int negative = 0;
  for (std::size_t k = 0; k < chosen.size(); ++k) {
    out[k] = lane(value(fields_[chosen[k]], cells, thermo, at, view.pitch), 0) + 0.0;
    negative += negative_temperatures(fields_[chosen[k]], cells, thermo, at, view.pitch, live);
  }
  return negative;
}

std::vector<double> OutputFields::sample(Mesh& mesh, Point point) const {
  std::vector<std::size_t> usual(std::ranges::count_if(fields_, &Field::is_usual));
  std::iota(usual.begin(), usual.end(), 0);
  std::vector<double> values(usual.size());
  if (const Patch* patch = mesh.find(point)) sample(mesh, *patch, point, usual, values);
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
