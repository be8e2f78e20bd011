#include "abut/hydro/hllc.hpp"
#include "abut/physics/tuning.hpp"
#include "line_sweep.hpp"
#include "shock_damping.hpp"
#include "split_tension.hpp"
#include "strong_release.hpp"

namespace abut {
namespace {

// What a line's faces may need. Each kind is a loop of its own, since most lines need neither of the first
// two.
struct FaceKind {
  bool walls;
  bool mixed_cells;  // an interface, or a relaxation that may be deferred
  int components;    // of the velocity; 0 if they are counted at run time
};

// The upper faces of a line's cells. Side 0 of each is its left, and side 1 its right.
class UpperFaces {
 public:
  explicit UpperFaces(const LineSweep& line)
      : line_(line),
        wave_speed_(line.wave_speed()),
        step_(line.stride),
        axis_(line.axis),
        tangents_(line.tangents),
        phases_(line.model.fields.phases) {}

  [[nodiscard]] ABUT_INLINE std::array<Pack, 2> of_cells(const Column& column, std::ptrdiff_t q) const {
    return {column[q], column.at(q, step_)};
  }

  // `get` gives a column of a FaceLine.
  template <class Getter>
  [[nodiscard]] ABUT_INLINE std::array<Pack, 2> of_faces(std::ptrdiff_t q, const Getter& get) const {
    return {get(line_.faces[1])[q], get(line_.faces[0]).at(q, step_)};
  }
  [[nodiscard]] ABUT_INLINE std::array<Pack, 2> velocities(int axis, std::ptrdiff_t q) const {
    return of_faces(q, [axis](const FaceLine& face) -> const Column& { return face.velocity[axis]; });
  }
  [[nodiscard]] ABUT_INLINE std::array<Pack, 2> masses(int i, std::ptrdiff_t q) const {
    return of_faces(q, [i](const FaceLine& face) -> const Column& { return face.phases[i].mass; });
  }
  [[nodiscard]] ABUT_INLINE std::array<Pack, 2> carried(int k, std::ptrdiff_t q) const {
    return of_faces(q,
                    [k](const FaceLine& face) -> const Column& { return face.phases[k / 2].carried[k % 2]; });
  }
  [[nodiscard]] ABUT_INLINE std::array<Pack, 2> fractions(int stored, std::ptrdiff_t q) const {
    return {line_.face_fraction(1, stored)[q], line_.face_fraction(0, stored).at(q, step_)};
  }

  // The two sides of each face, with only what the waves depend on. The rest is 0.
  template <bool Walls>
  [[nodiscard]] ABUT_INLINE std::array<FaceState<Pack>, 2> acoustic_states(std::ptrdiff_t q) const {
    auto normal = velocities(axis_, q);
    auto pressure = of_faces(q, [](const FaceLine& face) -> const Column& { return face.pressure; });
    auto sound_speed = of_cells(wave_speed_, q);
    auto density = of_cells(line_.cells.density, q);
    std::array<FaceState<Pack>, 2> sides{
        {{0.0, normal[0], 0.0, pressure[0], 0.0, sound_speed[0], density[0]},
         {0.0, normal[1], 0.0, pressure[1], 0.0, sound_speed[1], density[1]}}};
    if constexpr (Walls) {
      mirror(line_.solid.at(q, step_) > Pack(0.0), sides[0], sides[1]);
      mirror(line_.solid[q] > Pack(0.0), sides[1], sides[0]);
    }
    return sides;
  }

  [[nodiscard]] ABUT_INLINE WaveSpeeds<Pack> speeds_at_interfaces(std::ptrdiff_t q,
                                                                  const FaceState<Pack>& left,
                                                                  const FaceState<Pack>& right,
                                                                  const WaveSpeeds<Pack>& davis) const {
    Mask interface = max(left.cell_density, right.cell_density) >
                     tuning::interface_density_ratio * min(left.cell_density, right.cell_density);
    if (!any(interface)) return davis;
    Pack jump(0.0);
    for (int i = 0; i < line_.model.fields.stored_fractions(); ++i) {
      auto middle = of_cells(line_.middle_fraction[i], q);
      jump = max(jump, abs(middle[0] - middle[1]));
    }
    interface = interface && jump > Pack(fraction_round_off);
    WaveSpeeds<Pack> own = interface_speeds(left, right);
    return {select(interface, own.slowest, davis.slowest), select(interface, own.fastest, davis.fastest)};
  }

  // The faces beside a fluid cell that holds gas.
  [[nodiscard, gnu::noinline]] static Mask touches_gas(const LineSweep& line, std::ptrdiff_t q) {
    const Fields& fields = line.model.fields;
    Mask either = no_lanes();
    for (const std::ptrdiff_t shift : {std::ptrdiff_t{0}, line.stride}) {
      Mask gas = no_lanes();
      for (int i = 0; i < fields.phases; ++i) {
        const PhaseShare share = fields.trace.share(i);
        const Column& z = line.has_interface ? line.middle_fraction[share.stored]
                                             : line.cells.phases[share.stored].fraction;
        const auto at_face = [&](int side) {
          return line.faces[side].phases[i].carried[lambda_column].at(q, shift);
        };
        const Spread spread = fields.burns(i) ? line.cells.spread(Fields::reactant(i)) : Spread::one;
        const Pack reactant = spread == Spread::uneven ? 0.5 * (at_face(0) + at_face(1))
                                                       : Pack(spread == Spread::one ? 1.0 : 0.0);
        gas = gas || line.model.closure.holds_gas(i, share.weight(z.at(q, shift)), reactant);
      }
      either = either || (line.has_walls_or_first_order ? gas && line.solid.at(q, shift) == Pack(0.0) : gas);
    }
    return either;
  }

  // The fluxes of momentum, energy and the masses. Returns the number of counted faces at which a gap opens.
  template <int Phases, FaceKind Kind>
  [[gnu::noinline]] static int solve(LineSweep& line) {
    UpperFaces faces(line);
    const Fields& fields = line.model.fields;
    const int phases = phase_count<Phases>(faces.phases_);
    const bool is_3d = (Kind.components > 0 ? Kind.components : fields.components()) == 3;
    const bool has_interface = Kind.mixed_cells && line.has_interface;
    const bool is_relaxed = Kind.mixed_cells && (line.relaxes() || line.may_defer());
    FluxLine& out = line.fluxes;
    const auto momentum_flux = [&](int axis) { return &out.field[std::max(fields.momentum(axis), 0)]; };
    Column& normal_flux = *momentum_flux(line.axis);
    const std::array tangent_fluxes{momentum_flux(line.tangents[0]), momentum_flux(line.tangents[1])};
    const Mask* has_faces = line.masks->has_faces.data();
    int gaps = 0;
    for (std::ptrdiff_t q = line.face_margin(), end = line.place.vectors - line.update_margin(); q < end;
         ++q) {
      auto [left, right] = faces.acoustic_states<Kind.walls>(q);
      WaveSpeeds<Pack> speeds = davis_speeds(left, right);
      if (Phases > 1 && has_interface) speeds = faces.speeds_at_interfaces(q, left, right, speeds);
      UpwindWaves<Pack> waves = hllc_waves(left, right, speeds);
      if (Mask gap = has_faces[q] && waves.pressure < Pack(0.0); any(gap)) [[unlikely]] {
        gap = gap && touches_gas(line, q) && waves.pressure < -tension_borne_at_face(line, q) &&
              max(left.cell_density, right.cell_density) > Pack(line.model.vacuum_density);
        gaps += count(gap && line.counted[q]);
        open_gap(gap, waves);
      }

      const auto upwind = [&](const std::array<Pack, 2>& sides) __attribute__((always_inline)) {
        return select(waves.from_left, sides[0], sides[1]);
      };
      PerMaterial<Pack> mass;
      mass[0] = upwind(faces.masses(0, q));
      for (int i = 1; i < phases; ++i) mass[i] = upwind(faces.masses(i, q));
      const Pack tangent = upwind(faces.velocities(faces.tangents_[0], q));
      const Pack other_tangent = is_3d ? upwind(faces.velocities(faces.tangents_[1], q)) : Pack(0.0);
      FaceState<Pack> from{
          mass[0],
          upwind({left.normal, right.normal}),
          is_3d ? tangent * tangent + other_tangent * other_tangent : tangent * tangent,
          upwind({left.pressure, right.pressure}),
          upwind(
              faces.of_faces(q, [](const FaceLine& face) -> const Column& { return face.internal_energy; })),
          0.0,
          0.0};
      for (int i = 1; i < phases; ++i) from.density += mass[i];

      FaceFlux<Pack> flux = hllc_flux(from, waves);
      normal_flux.set(q, flux.normal);
      tangent_fluxes[0]->set(q, flux.mass * tangent);
      if (is_3d) tangent_fluxes[1]->set(q, flux.mass * other_tangent);
      out.field[Fields::energy].set(q, flux.energy);
      for (int i = 0; i < phases; ++i) out.field[Fields::mass[i]].set(q, flux.volume * mass[i]);
      out.pressure.set(q, flux.pressure);
      out.velocity.set(q, flux.velocity);
      if (Phases > 1 && is_relaxed) {
        out.volume.set(q, flux.volume);
        out.release.set(q, flux.release);
      }
      out.upwind_is_left.set(q, only_where(waves.from_left, 1.0));
    }
    return gaps;
  }

 private:
  // At a wall the contact stands still, and only the pressure crosses.
  ABUT_INLINE static void mirror(Mask wall, const FaceState<Pack>& fluid, FaceState<Pack>& image) {
    image.normal = select(wall, -fluid.normal, image.normal);
    image.pressure = select(wall, fluid.pressure, image.pressure);
    image.sound_speed = select(wall, fluid.sound_speed, image.sound_speed);
    image.cell_density = select(wall, fluid.cell_density, image.cell_density);
  }

  const LineSweep& line_;
  const Column& wave_speed_;
  std::ptrdiff_t step_;
  int axis_;
  std::array<int, 2> tangents_;
  int phases_;
};

}  // namespace

void find_fluxes(LineSweep& line, Counters& counters) {
  const Fields& fields = line.model.fields;
  counters[Count::open_gap] += with_phases(fields.phases, [&](auto phases) {
    if (line.has_walls_or_first_order) return UpperFaces::solve<phases, FaceKind{true, true, 0}>(line);
    if (line.has_interface || line.may_defer())
      return UpperFaces::solve<phases, FaceKind{false, true, 0}>(line);
    return fields.components() == 3 ? UpperFaces::solve<phases, FaceKind{false, false, 3}>(line)
                                    : UpperFaces::solve<phases, FaceKind{false, false, 2}>(line);
  });

  if (line.relaxes()) resolve_strong_releases(line);

  FluxLine& out = line.fluxes;
  const std::ptrdiff_t begin = line.face_margin();
  const std::ptrdiff_t end = line.place.vectors - line.update_margin();
  const std::ptrdiff_t step = line.stride;
  const int varying_fractions = line.has_interface ? fields.stored_fractions() : 0;
  for (int i = 0; i < varying_fractions; ++i) {
    const Column& left = line.faces[1].phases[i].fraction;
    const Column& right = line.faces[0].phases[i].fraction;
    Column& upwind = out.upwind_fraction[i];
    for (std::ptrdiff_t q = begin; q < end; ++q)
      upwind.set(q, select(out.from_left(q), left[q], right.at(q, step)));
  }
  for (int k = 0; k < 2 * fields.phases; ++k) {
    if (!line.cells.varies(k)) continue;
    const Column& left = line.faces[1].phases[k / 2].carried[k % 2];
    const Column& right = line.faces[0].phases[k / 2].carried[k % 2];
    const Column& mass = out.field[Fields::mass[k / 2]];
    Column& flux = out.field[fields.carried[k]];
    for (std::ptrdiff_t q = begin; q < end; ++q)
      flux.set(q, mass[q] * select(out.from_left(q), left[q], right.at(q, step)));
  }
}

void damp_shock(LineSweep& line, int q, Mask chosen, Pack strength) {
  const Fields& fields = line.model.fields;
  UpperFaces faces(line);
  const Pack zero(0.0);
  strength =
      aligned_strength(strength, max(abs(line.velocity_drop[q]), abs(line.velocity_drop.at(q, line.stride))));
  chosen = chosen && strength > zero;
  if (line.has_walls_or_first_order) chosen = chosen && line.solid[q] + line.solid.at(q, line.stride) == zero;
  // Not across an interface, since the volume fractions are not diffused.
  for (int i = 0; i < fields.stored_fractions(); ++i) {
    const auto [left, right] = faces.fractions(i, q);
    chosen = chosen && abs(left - right) < Pack(fraction_round_off);
  }
  if (!any(chosen)) return;

  std::array<FaceState<Pack>, 2> sides = faces.acoustic_states<false>(q);
  const auto energies =
      faces.of_faces(q, [](const FaceLine& face) -> const Column& { return face.internal_energy; });
  for (int side = 0; side < 2; ++side) {
    sides[side].internal_energy = energies[side];
    for (int i = 0; i < fields.phases; ++i) sides[side].density += faces.masses(i, q)[side];
  }
  ShockDamping::Tangents tangents{{{zero, zero}, {zero, zero}}};
  for (int t = 0; t < fields.components() - 1; ++t) tangents[t] = faces.velocities(line.tangents[t], q);
  const ShockDamping damping(strength, sides[0], sides[1], tangents);

  const auto add = [&](int which, Pack flux) {
    Column& column = line.fluxes.field[which];
    column.set(q, select(chosen, column[q] + flux, column[q]));
  };
  const std::array<Pack, 4> fluxes = damping.momentum_and_energy_fluxes();
  add(fields.momentum(line.axis), fluxes[0]);
  add(fields.momentum(line.tangents[0]), fluxes[1]);
  if (fields.components() == 3) add(fields.momentum(line.tangents[1]), fluxes[2]);
  add(Fields::energy, fluxes[3]);
  for (int i = 0; i < fields.phases; ++i) {
    const std::array<Pack, 2> masses = faces.masses(i, q);
    add(Fields::mass[i], damping.flux(masses[0], masses[1]));
    for (int k = 2 * i; k < 2 * i + 2; ++k) {
      if (!line.cells.varies(k)) continue;
      const auto [left, right] = faces.carried(k, q);
      add(fields.carried[k], damping.carried_flux(masses, left, right));
    }
  }
}

}  // namespace abut
