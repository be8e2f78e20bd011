// The p4est forest: which leaves exist, which rank holds each one's cells, and who its neighbours are.
//
// p4est cuts one curve through all levels, which cannot balance the levels one by one, as subcycling needs.
// So its partition only says which rank keeps a leaf's record. Each level's cells are shared out separately,
// along the same curve, and no rank knows more than its own part of either.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "abut/mesh/mesh.hpp"

namespace abut {

struct QuadrantHash {
  std::size_t operator()(const Quadrant& q) const {
    std::uint64_t mixed = q.level;
    for (const int index : q.place) mixed = (mixed + static_cast<std::uint32_t>(index)) * 0x9e3779b97f4a7c15;
    return mixed ^ mixed >> 29;
  }
};

// A leaf and the rank that holds its cells.
struct OwnedLeaf {
  Quadrant leaf;
  int rank = 0;
};

// What a rank is told about each leaf that it is to hold.
struct Assignment {
  // Small, since a leaf has up to 56.
  struct Neighbour {
    static constexpr std::int8_t same = -1;
    static constexpr std::int8_t parent = -2;

    int rank = 0;
    std::array<std::int8_t, 3> way{};
    std::int8_t kin =
        same;  // to the quadrant of the leaf's size that lies that way: these, or a child's number

    [[nodiscard]] CellIndex direction() const { return {way[0], way[1], way[2]}; }
    [[nodiscard]] Quadrant leaf(const Quadrant& beside) const {
      return kin == same ? beside : kin == parent ? beside.parent() : beside.child(kin);
    }
  };

  Quadrant leaf;

  // The old leaves that cover it: itself, an ancestor, or its children.
  int source_count = 0;
  std::array<OwnedLeaf, 8> sources;
  int neighbour_count = 0;
  std::array<Neighbour, 56> neighbours;

  [[nodiscard]] std::span<const OwnedLeaf> all_sources() const {
    return std::span(sources).first(source_count);
  }
  [[nodiscard]] std::span<const Neighbour> all_neighbours() const {
    return std::span(neighbours).first(neighbour_count);
  }
};

struct LeafWork {
  Quadrant leaf;
  int work = 0;
};

// What becomes of the families of leaves that no split asks for.
enum class Coarsening { none, by_one_level };

class Trees;

class Forest {
 public:
  Forest(const Grid& grid, int patch_size, int levels, MPI_Comm comm, Traffic& traffic);
  Forest(const Forest&) = delete;
  Forest& operator=(const Forest&) = delete;
  ~Forest();

  // Collective, with any share of both lists on each rank. Splits the quadrants of `splits` and their
  // ancestors, coarsens, and restores the 2:1 balance over
  // faces, edges and corners. Returns this rank's leaves, by level and then along the curve.
  std::vector<Assignment> adapt(const std::vector<Quadrant>& splits, const std::vector<LeafWork>& work,
                                Coarsening coarsening);
  // undo() returns the forest to what it was at the last mark().
  void mark();
  void undo();

  // The quadrant of the leaf's size that lies in this direction; none beyond the domain.
  [[nodiscard]] std::optional<Quadrant> beside(const Quadrant& leaf, const CellIndex& direction) const;

  // Over all ranks, after adapt().
  [[nodiscard]] const std::vector<std::int64_t>& leaves_per_level() const { return leaves_per_level_; }

 private:
  const Grid& grid_;
  int patch_size_;
  MPI_Comm comm_;
  Traffic& traffic_;
  std::unique_ptr<Trees> trees_;
  std::vector<std::int64_t> leaves_per_level_;
};

}  // namespace abut
