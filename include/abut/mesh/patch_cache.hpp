// What is known of a patch's values, to save work. No result depends on it.
#pragma once

#include <array>
#include <limits>
#include <memory>
#include <optional>

#include "abut/hydro/diagnostics.hpp"
#include "abut/hydro/even_axes.hpp"
#include "abut/hydro/exact_sum.hpp"
#include "abut/hydro/rest.hpp"

namespace abut {

// The integrals of the conserved fields, and each material's volume.
struct Totals {
  std::array<ExactSum, 3> momentum;
  ExactSum energy;
  PerMaterial<ExactSum> mass;
  PerMaterial<ExactSum> volume;  // without the traces

  void add(const Totals& other, std::int64_t times = 1) {
    for (std::size_t axis = 0; axis < momentum.size(); ++axis)
      momentum[axis].add(other.momentum[axis], times);
    energy.add(other.energy, times);
    for (std::size_t i = 0; i < mass.size(); ++i) {
      mass[i].add(other.mass[i], times);
      volume[i].add(other.volume[i], times);
    }
  }
};

struct PatchTallies;

// Of the values in one buffer. Whoever finds one of these out may record it.
struct KnownFacts {
  bool constant = false;  // all cells are equal
  bool stirred = false;   // they differ and some move, so no shortcut serves them
  mutable std::optional<EvenAxes> even;
  std::optional<PatchDiagnostics> diagnostics;
  std::shared_ptr<const PatchTallies> tallies;
};

// What a source does to a patch. A passive change is to the Fields::is_passive() alone, and moves nothing.
enum class SourceEffect : char { none, passive, active };

// What is known of one stage's source, in a patch at rest.
struct SourceTrial {
  double idle_step = -1;  // up to this time it leaves the patch alone
  double step = -1;       // up to this one, its effect on any level is no more than the next
  SourceEffect effect = SourceEffect::none;
};

// What was found of a patch at rest. It holds while the patch and its neighbours stay settled.
struct Rest {
  // By the store's count of writes. The idle steps hold only while the patch is unchanged since the second.
  std::int64_t found_at = -1;
  std::int64_t tried_at = -1;
  std::array<SourceTrial, 3> trials;  // of the first stages
  SidePressures sides{};
};

// Reached only through the PatchStore, which clears it whenever it changes the patch.
class PatchCache {
  friend class PatchStore;

  // By the store's count of writes: the last one to this patch, and when its ghost cells last equalled its
  // cells.
  std::int64_t written_at_ = 0;
  std::int64_t undisturbed_at_ = -1;
  // Since when both buffers have been as they are, but for passive changes.
  static constexpr std::int64_t unsettled = std::numeric_limits<std::int64_t>::max();
  std::int64_t settled_at_ = unsettled;
  bool buffers_equal_ = false;
  enum class SpareRecords : char { stale, equal, newer } spare_records_ = SpareRecords::stale;
  int sightings_ = 0;
  std::array<bool, 2> has_totals_{};  // for each buffer, whether totals_ are its own
  std::optional<Rest> rest_;
  std::array<KnownFacts, 2> buffers_;
  std::unique_ptr<Totals> totals_;  // large, and out of the way of the loops over all patches
};

}  // namespace abut
