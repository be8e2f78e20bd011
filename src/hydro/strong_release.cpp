#include "strong_release.hpp"

#include "abut/closure/relaxation.hpp"
#include "abut/closure/release_fan.hpp"
#include "abut/physics/tuning.hpp"

namespace abut {
namespace {

// The upper face of one cell of the line.
class ReleasingFace {
 public:
  ReleasingFace(LineSweep& line, int q, int lane_number)
      : line_(line),
        fields_(line.model.fields),
        q_(q),
        lane_(lane_number),
        face_(q * lanes + lane_number),
        from_left_(any(line.fluxes.from_left(q) && lane_numbers() == Pack(lane_number))),
        dense_cell_(face_ + (from_left_ ? 0 : static_cast<int>(line.stride))),
        light_cell_(face_ + (from_left_ ? static_cast<int>(line.stride) : 0)),
        dense_(line.faces[from_left_ ? 1 : 0]),
        light_(line.faces[from_left_ ? 0 : 1]) {}

  // `share` is that of Godunov's flux in the blend with HLLC's.
  void resolve(double share) const {
    const ReleaseProblem problem = this->problem();
    const std::optional<Outflow> outflow = release_outflow(line_.model.closure, problem);
    if (!outflow) return;

    FluxLine& out = line_.fluxes;
    const auto blend = [&](Column& column, double flux) {
      Pack fluxes = column[q_];
      set_lane(fluxes, lane_, std::lerp(lane(fluxes, lane_), flux, share));
      column.set(q_, fluxes);
    };
    const double velocity = direction() * outflow->velocity;
    const double volume = velocity / outflow->expansion;
    const double mass = volume * problem.dense.density;
    double twice_kinetic = velocity * velocity;
    for (int t = 0; t < fields_.components() - 1; ++t) {
      const double tangent = dense_.velocity[line_.tangents[t]].cell(dense_cell_);
      twice_kinetic += tangent * tangent;
      blend(out.field[fields_.momentum(line_.tangents[t])], mass * tangent);
    }
    blend(out.field[fields_.momentum(line_.axis)], mass * velocity);
    blend(out.field[Fields::energy], volume * dense_.internal_energy.cell(dense_cell_) +
                                         mass * (outflow->energy_gain + 0.5 * twice_kinetic) +
                                         outflow->pressure * velocity);
    for (int i = 0; i < fields_.phases; ++i)
      blend(out.field[Fields::mass[i]], volume * dense_.phases[i].mass.cell(dense_cell_));
    blend(out.pressure, outflow->pressure);
    blend(out.velocity, velocity);
    blend(out.volume, volume);
    blend(out.release,
          outflow->energy_gain + outflow->pressure * (outflow->expansion - 1) / problem.dense.density);
  }

 private:
  [[nodiscard]] double direction() const { return from_left_ ? 1 : -1; }

  [[nodiscard]] ReleaseProblem problem() const {
    const auto side = [&](const FaceLine& face, int cell, double density) {
      return ReleaseProblem::Side{density, direction() * face.velocity[line_.axis].cell(cell),
                                  face.pressure.cell(cell)};
    };
    ReleaseProblem problem{{},
                           side(dense_, dense_cell_, 0),
                           side(light_, light_cell_, line_.cells.density.cell(light_cell_)),
                           line_.wave_speed().cell(light_cell_),
                           min(line_.fluxes.pressure.cell(face_), 0.0)};
    for (int i = 0; i < fields_.phases; ++i) {
      const PhaseShare share = fields_.trace.share(i);
      const Pack stored(dense_.phases[share.stored].fraction.cell(dense_cell_));
      const double weight = lane(share.weight(stored), 0);
      const double mass = dense_.phases[i].mass.cell(dense_cell_);
      problem.dense.density += mass;
      if (weight <= least_relaxed_weight) continue;
      const bool varies = line_.cells.varies(Fields::reactant(i));
      const Column& reactant =
          varies ? dense_.phases[i].carried[lambda_column] : line_.cells.phases[i].carried[lambda_column];
      problem.phases[i] = {weight, mass / lane(share.fraction(stored), 0),
                           fields_.burns(i) ? clamp(reactant.cell(dense_cell_), 0, 1) : 1};
    }
    return problem;
  }

  LineSweep& line_;
  const Fields& fields_;
  int q_;
  int lane_;
  int face_;
  bool from_left_;
  int dense_cell_;
  int light_cell_;
  const FaceLine& dense_;
  const FaceLine& light_;
};

}  // namespace

void resolve_strong_releases(LineSweep& line) {
  const CellLine& cells = line.cells;
  const std::ptrdiff_t step = line.stride;
  for (int q = line.face_margin(), end = line.place.vectors - line.update_margin(); q < end; ++q) {
    const Mask from_left = line.fluxes.from_left(q);
    const auto upwind = [&](const Column& of) { return select(from_left, of[q], of.at(q, step)); };
    const Pack downwind_density = select(from_left, cells.density.at(q, step), cells.density[q]);
    Mask chosen = line.masks->has_faces[q] &&
                  upwind(cells.density) > tuning::interface_density_ratio * downwind_density;
    if (!any(chosen)) continue;

    const Pack pressure = select(from_left, line.faces[1].pressure[q], line.faces[0].pressure.at(q, step));
    const Pack strain = (pressure - line.fluxes.pressure[q]) /
                        (upwind(cells.density) * upwind(cells.sound_speed) * upwind(cells.sound_speed));
    const Pack share = min(2.0 * strain / tuning::strong_release_strain - 1.0, Pack(1.0));
    Pack jump(0.0);
    for (int i = 0; i < line.model.fields.stored_fractions(); ++i)
      jump = max(jump, abs(cells.phases[i].fraction[q] - cells.phases[i].fraction.at(q, step)));
    chosen = chosen && share > Pack(0.0) && jump > Pack(least_present_weight);
    if (line.has_walls_or_first_order) {
      const auto beside = [&](const Column& marks) { return marks[q] + marks.at(q, step) > Pack(0.0); };
      chosen = chosen && !beside(line.solid) && !beside(line.first_order);
    }
    for_each_lane(chosen, [&](int k) { ReleasingFace(line, q, k).resolve(lane(share, k)); });
  }
}

}  // namespace abut
