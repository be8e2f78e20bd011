// Another run's snapshot, laid into this case's domain: shifted, drawn out, or turned about a centre or an
// axis.
#pragma once

#include <functional>

#include "abut/input/level_cells.hpp"
#include "abut/io/stored_cells.hpp"

namespace abut {

// The part of a box that one of the snapshot's cells fills.
struct StoredPart {
  const StoredCell& cell;
  double volume = 0;                  // relative to the other parts'
  std::array<Point, 3> directions{};  // where each of the snapshot's axes points, as a mean over the part
};

class LaidSnapshot {
 public:
  // Throws InputError, with only the cause, if the snapshot does not suit the case. `place` is for later
  // ones.
  LaidSnapshot(std::unique_ptr<StoredCells> cells, std::string path, const Case& setup, Point center,
               std::string place);

  [[nodiscard]] const std::string& path() const { return path_; }
  // Those of the case that it has.
  [[nodiscard]] const std::vector<int>& materials() const { return materials_; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
  [[nodiscard]] const std::string& resolved_case() const { return heading_.resolved_case; }
  // The volume fraction that stood for an absent material, as far as these points show it.
  void find_trace(std::span<const Point> points) const;
  [[nodiscard]] double trace() const { return trace_; }

  // These two throw InputError where the snapshot has no fluid.
  [[nodiscard]] MixedState at(Point point) const;
  void for_each_part(const Box& box, const std::function<void(const StoredPart&)>& visit) const;

  // The shortest side of its domain.
  [[nodiscard]] double least_span() const;
  // All of its cells that the box meets have one state, at rest.
  [[nodiscard]] bool is_still_in(const Box& box) const;

  [[nodiscard]] MixedState state_of(const StoredPart& part) const;
  // With the velocity along the snapshot's own axes.
  [[nodiscard]] MixedState state_of(const StoredCell& cell) const;
  [[nodiscard]] double desensitisation(const StoredCell& cell, int material) const;

 private:
  static constexpr int absent = -1;
  static constexpr int radius = -2;

  // Where each quantity is among a cell's values.
  struct Columns {
    int pressure = absent;
    int solid = absent;
    std::array<int, 3> velocity{absent, absent, absent};
    PerMaterial<int> fraction{absent, absent, absent, absent};
    PerMaterial<int> density = fraction;
    PerMaterial<int> reactant = fraction;
    PerMaterial<int> desensitisation = fraction;
  };
  struct Tally {
    double volume = 0;
    Point outward{};
  };

  void lay_axes();
  void choose_fields(const Case& setup);
  [[nodiscard]] Box in_snapshot(const Box& box) const;
  [[nodiscard]] bool is_fluid(const StoredCell& cell) const;
  [[nodiscard]] std::array<Point, 3> directions(Point outward) const;
  void require_covered(Point point) const;
  [[nodiscard]] const StoredCell& fluid_near(Point point, double reach) const;
  [[nodiscard]] double straight_overlap(const Box& box, const StoredCell& cell) const;
  // `piece` is counted from the centre. They add to the tally of each of the cells.
  void add_piece(const Box& piece, std::span<const StoredCell> cells, std::span<Tally> tallies) const;
  void add_lines(const Box& piece, std::span<const StoredCell> cells, std::span<Tally> tallies) const;

  std::unique_ptr<StoredCells> cells_;
  const StoredCells::Heading& heading_;
  std::string path_;
  LevelCells target_;
  Point center_;
  std::string place_;
  std::vector<std::string> warnings_;
  std::array<int, 3> axis_of_{absent, absent, absent};  // the case's axis for each of its own, or `radius`
  std::vector<int> round_axes_;                         // of the case: those over which a radius is taken
  int radius_axis_ = absent;                            // of its own: the one that is such a radius
  std::vector<int> materials_;
  Columns columns_;
  mutable double trace_ = 0;
};

}  // namespace abut
