// Takes the sources in a copy of a patch at rest, and finds what they do to it.
#pragma once

#include "operator_splitting.hpp"

namespace abut {

class RestingSources {
 public:
  struct Result {
    PatchView cells;  // one cell for a constant patch; they hold until the next call
    SourceEffect effect = SourceEffect::none;
  };

  RestingSources(const Fields& fields, Mesh& mesh) : fields_(fields), mesh_(mesh) {}

  // True if the patch, which must have a Rest, is known to be left alone by that source.
  [[nodiscard]] static bool is_idle(Patch& patch, const Substep& source);
  Result take(Patch& patch, std::span<const Substep> sources, OperatorReport& report);

 private:
  // What a source last did to a lone cell. The constant patches of a level mostly hold the same one.
  struct Precedent {
    const Operator* source = nullptr;
    double dt = 0;
    CellValues before{};
    CellValues after{};
    SourceEffect effect{};
    Counters counters;
  };

  [[nodiscard]] PatchView copy_of(const PatchView& cells, std::vector<double>& storage) const;
  SourceEffect advance(const Patch& patch, const Substep& source, const PatchView& cells,
                       OperatorReport& report);
  SourceEffect advance_cells(const Patch& patch, const Substep& source, const PatchView& cells,
                             OperatorReport& report);

  const Fields& fields_;
  Mesh& mesh_;
  std::vector<double> result_;
  std::vector<double> trial_;
  std::vector<double> before_;
  Precedent precedent_;
};

}  // namespace abut
