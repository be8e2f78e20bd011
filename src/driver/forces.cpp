#include "forces.hpp"

#include <map>

#include "abut/hydro/hllc.hpp"
#include "abut/input/field_catalogue.hpp"
#include "abut/input/level_cells.hpp"
#include "tally.hpp"

namespace abut {
namespace {

class Forces : public Observer {
 public:
  Forces(const Case& setup, const Model& model, Mesh& mesh)
      : setup_(setup), model_(model), mesh_(mesh), regions_(all_regions(setup.regions)) {
    std::map<std::string, int> numbers;
    for (const std::string& name : body_names(setup)) numbers.emplace(name, static_cast<int>(numbers.size()));
    bodies_ = numbers.size();
    for (const Region& region : setup.regions)
      body_of_.push_back(region.name.empty() ? no_body : numbers.at(region.name));
  }

  [[nodiscard]] std::vector<std::string> history_columns() const override { return force_columns(setup_); }

  void end_step(const AcceptedStep& /*step*/, TableRows& rows) override {
    forces_.assign(bodies_ * model_.fields.components(), {});
    mesh_.fetch_ghosts();
    for (int level = 0; level < mesh_.levels(); ++level) {
      for (Patch& patch : mesh_.patches(level)) {
        if (mesh_.in_domain(patch)) add(patch);
      }
    }
    share_tallies(mesh_, forces_);
    for (const Tally& force : forces_) rows.history.push_back(force.sum.value() + 0.0);
  }

 private:
  static constexpr int no_body = -1;

  // The regions that show in the patch or within two cells of it; none if no body is among them.
  [[nodiscard]] RegionStack regions_near(const Patch& patch) const {
    const Grid& grid = mesh_.grid();
    Box box;
    for (int axis = 0; axis < grid.dimensions(); ++axis) {
      box.lower[axis] = grid.position(patch.level, axis, patch.origin[axis] - 2);
      box.upper[axis] = grid.position(patch.level, axis, patch.origin[axis] + patch.size[axis] + 2);
      const bool wraps =
          patch.origin[axis] == 0 || patch.origin[axis] + patch.size[axis] == grid.cells(patch.level, axis);
      if (!grid.periodic(axis) || !wraps) continue;
      box.lower[axis] = setup_.mesh.lower[axis];
      box.upper[axis] = setup_.mesh.upper[axis];
    }
    RegionStack near;
    find_showing(setup_.regions, regions_, box, near);
    if (std::ranges::all_of(near, [&](std::size_t region) { return body_of_[region] == no_body; }))
      near.clear();
    return near;
  }

  // Each fluid cell answers for its own faces. Where levels meet, their staircases differ, and the finer
  // patch answers for both sides, as it does in refluxing.
  void add(Patch& patch) {
    const int solid = model_.fields.solid;
    if (!patch.borders_another_level() && all_cells_equal(mesh_.present(patch).from_field(solid), {1}, 1))
      return;
    const RegionStack near = regions_near(patch);
    if (near.empty()) return;
    const PatchView cells = mesh_.load_with_neighbours(patch).owned();
    for (int face = 0; face < 2 * mesh_.grid().dimensions(); ++face) {
      const int axis = face / 2;
      const int side = face % 2;
      const int way = 2 * side - 1;
      CellIndex origin{};
      CellIndex size = patch.size;
      const auto meets = [&](int end, bool finer) {
        return patch.edges[axis][end] != Patch::no_edge && patch.faces_finer[axis][end] == finer;
      };
      const int left_out = meets(side, true) ? 1 : 0;
      const int ghosts = meets(1 - side, false) ? 1 : 0;
      origin[axis] = side == 0 ? left_out : -ghosts;
      size[axis] += ghosts - left_out;
      for_each_vector(cells.window(origin, size), [&](const CellIndex& first, Mask inside) {
        const double* at = &cells(solid, origin + first);
        const Mask at_wall =
            inside && load(at) == Pack(0.0) && load(at + way * cells.stride(axis)) > Pack(0.0);
        for_each_lane(at_wall, [&](int k) {
          add_face(patch, cells, origin + first + CellIndex{k, 0, 0}, axis, way, near);
        });
      });
    }
  }

  [[nodiscard]] bool is_on_mesh(int level, const CellIndex& cell) const {
    const Grid& grid = mesh_.grid();
    const CellIndex image = grid.image(level, cell);
    const CellIndex inside = grid.nearest_in_domain(level, image);
    const auto along = [&](int axis) { return grid.periodic(axis) || inside[axis] == cell[axis]; };
    return along(0) && along(1) && along(2);
  }

  void add_face(const Patch& patch, const PatchView& cells, const CellIndex& cell, int axis, int way,
                const RegionStack& near) {
    const Grid& grid = mesh_.grid();
    const int level = patch.level;
    const CellIndex index = patch.origin + cell;
    const CellIndex step = with({}, axis, way);
    if (!is_on_mesh(level, index) || !is_on_mesh(level, index + step)) return;
    const int body = body_at(grid.centre(level, grid.image(level, index + step)), near);
    if (body == no_body) return;
    const bool has_slope = is_on_mesh(level, index - step) && cells(model_.fields.solid, cell - step) == 0;
    const double pressure =
        wall_pressure(cells, cell, has_slope ? std::optional(cell - step) : std::nullopt, axis, way);
    const double area = grid.volume(level, index) / grid.spacing(level, axis) *
                        grid.face_weight(level, axis, index[axis], way < 0 ? 0 : 1) /
                        grid.cell_weight(level, axis, index[axis]);
    const double force = way * pressure * area;
    forces_[body * model_.fields.components() + axis].sum.add({&force, 1});
  }

  // Where the wall lies on a coarser level than the cell, the solid cell's centre may be just outside its
  // shape.
  [[nodiscard]] int body_at(Point point, const RegionStack& near) const {
    const std::size_t top = top_region(setup_.regions, near, point);
    if (top != no_region && setup_.regions[top].solid) return body_of_[top];
    const auto solid =
        std::ranges::find_if(near, [&](std::size_t region) { return setup_.regions[region].solid; });
    return body_of_[*solid];
  }

  // As a sweep finds it: HLLC's, between the state at the face and its mirror image.
  [[nodiscard]] double wall_pressure(const PatchView& cells, const CellIndex& cell,
                                     const std::optional<CellIndex>& behind, int axis, int way) const {
    Cells state;
    Thermo thermo;
    read_and_solve(model_, cells.at(cell), cells.pitch, lane_numbers() == Pack(0.0), state, thermo);
    Pack toward = state.velocity[axis] * static_cast<double>(way);
    if (behind) {
      Cells other;
      read_cells(model_.fields, cells.at(*behind), cells.pitch, other);
      const Pack lower = toward - other.velocity[axis] * static_cast<double>(way);
      const Pack upper = -2.0 * toward;
      const auto limit = [&](auto limiter) { return limiter.half_slope(lower, upper); };
      toward += only_where(lower * upper > Pack(0.0), std::visit(limit, model_.scheme.limiter));
    }
    const FaceState<Pack> fluid{0.0,          toward, 0.0, thermo.pressure, 0.0, state.sound_speed(thermo),
                                state.density};
    FaceState<Pack> image = fluid;
    image.normal = -toward;
    const Pack pressure = hllc_waves(fluid, image, davis_speeds(fluid, image)).pressure;
    return lane(max(pressure, thermo.least_pressure), 0);
  }

  const Case& setup_;
  const Model& model_;
  Mesh& mesh_;
  RegionStack regions_;
  std::vector<int> body_of_;  // each region
  std::size_t bodies_ = 0;
  std::vector<Tally> forces_;  // by body, and then by axis
};

}  // namespace

std::unique_ptr<Observer> make_forces(const Case& setup, const Model& model, Mesh& mesh) {
  if (body_names(setup).empty()) return nullptr;
  return std::make_unique<Forces>(setup, model, mesh);
}

}  // namespace abut
