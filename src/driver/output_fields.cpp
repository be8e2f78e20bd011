#include "output_fields.hpp"

namespace abut {

OutputFields::OutputFields(const Model& model, int dimensions)
    : model_{model.fields, model.closure.tightened(1e-7)} {
  const auto add = [this](const std::string& name, Kind kind, int index = 0) {
    names_.push_back(name);
    fields_.push_back({kind, index});
  };
  add("density", Kind::density);
  add("velocity_x", Kind::velocity, 0);
  if (dimensions == 2) add("velocity_y", Kind::velocity, 1);
  pressure_index_ = names_.size();
  add("pressure", Kind::pressure);
  add("sound_speed", Kind::sound_speed);
  for (int i = 0; i < model.fields.phases; ++i) {
    const Material& material = model.closure.material(i);
    add("volume_fraction_" + material.name(), Kind::volume_fraction, i);
    add("density_" + material.name(), Kind::phase_density, i);
    add("temperature_" + material.name(), Kind::temperature, i);
    add("reactant_fraction_" + material.name(), Kind::reactant_fraction, i);
    if (material.has_own_products()) {
      add("reactant_density_" + material.name(), Kind::reactant_density, i);
      add("product_density_" + material.name(), Kind::product_density, i);
    }
    if (material.desensitises()) add("desensitisation_" + material.name(), Kind::desensitisation, i);
  }
  if (model.fields.solid != Fields::absent) add("solid", Kind::solid);
}

Pack OutputFields::value(const Field& field, const Cells& cells, const Thermo& thermo, const double* at,
                         std::ptrdiff_t pitch) const {
  const int i = field.index;
  const PhaseInput<Pack>& phase = cells.mixture.phases[i];
  // The densities of the reactant and the products, over that of the phase.
  const auto constituents = [&] {
    const Pack edge(model_.closure.settings().pure_fraction);
    const Mask partly_burnt =
        phase.weight > Pack(0.0) && phase.reactant > edge && phase.reactant < 1.0 - edge;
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
      return i == 0 ? cells.fraction : 1.0 - cells.fraction;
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
  // The closure passes over a trace, so that is given the temperature of its main constituent.
  const Material& material = model_.closure.material(i);
  const PhaseInput<Pack> trace{0.0, cells.phase_density[i], 1.0 / cells.phase_density[i], phase.reactant,
                               1.0};
  const LinearisedEos<Pack> linear =
      blend(phase.reactant >= Pack(0.5), linearise(material.reactant(), 1, 0, trace),
            linearise(material.products(), 0, 0, trace));
  const Pack temperature = select(phase.weight > Pack(0.0), thermo.temperature(i),
                                  fma(linear.temperature_slope, thermo.pressure, linear.temperature));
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

std::int64_t OutputFields::fill(Mesh& mesh, std::size_t field, std::span<double> out) const {
  // Volume fractions, and so the materials' densities, need the closure too: a cell may cavitate.
  const Kind kind = fields_[field].kind;
  const bool solves = kind != Kind::density && kind != Kind::velocity && kind != Kind::reactant_fraction &&
                      kind != Kind::desensitisation && kind != Kind::solid;
  std::int64_t negative = 0;
  for (int level = 0; level < mesh.levels(); ++level) {
    for (const Patch& patch : mesh.patches(level)) {
      const PatchView view = mesh.present(patch);
      const PatchView target = in_file(patch, out);
      for (int j = 0; j < view.ny; ++j) {
        for (int i = 0; i < view.nx; i += lanes) {
          Cells cells;
          Thermo thermo;
          const Mask live = lane_numbers() < Pack(solves ? view.nx - i : 0);
          read_and_solve(model_, view.at(i, j), view.pitch, live, cells, thermo);
          negative += negative_temperatures(fields_[field], cells, thermo, view.at(i, j), view.pitch, live);
          std::array<double, lanes> values{};
          store(values.data(), value(fields_[field], cells, thermo, view.at(i, j), view.pitch) + 0.0);
          std::copy_n(values.begin(), std::min(lanes, view.nx - i), target.at(i, j));
        }
      }
    }
  }
  return negative;
}

int OutputFields::sample(const Mesh& mesh, const Patch& patch, Point point, std::span<double> out) const {
  const int finest = mesh.levels() - 1;
  const CellIndex fine = mesh.grid().cell_at(finest, point);
  const PatchView view = mesh.present(patch);
  const double* at = view.at((fine[0] >> (finest - patch.level)) - patch.origin[0],
                             (fine[1] >> (finest - patch.level)) - patch.origin[1]);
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

FileLayout file_layout(const Mesh& mesh) {
  const MeshShare share = mesh.share();
  const Grid& grid = mesh.grid();
  FileLayout layout;
  layout.dimensions = grid.dimensions();
  layout.shape = share.shape;
  for (const MeshShare::Block& block : share.blocks) layout.slabs.push_back({block.start, block.count});
  for (const auto& [level, i, j] : share.patches) {
    layout.places.push_back({level,
                             {i, j},
                             {grid.position(level, 0, static_cast<double>(i * share.shape[2])),
                              grid.position(level, 1, static_cast<double>(j * share.shape[1]))},
                             {grid.spacing(level, 0), grid.spacing(level, 1)}});
  }
  return layout;
}

}  // namespace abut
