#include "field_batches.hpp"

namespace abut {

FieldBatches::FieldBatches(Mesh& mesh, const MeshShare& share, const OutputFields& fields,
                           const std::vector<std::string>& chosen)
    : mesh_(mesh), share_(share), fields_(fields) {
  for (const std::string& name : chosen) chosen_.push_back(fields.number_of(name));
  fields.prepare(mesh, chosen_);
  mesh.store().unmark();
}

void FieldBatches::fill(std::size_t number, std::span<double> out) {
  const bool is_ready = number >= first_ && number < end_;
  if (!is_ready) {
    first_ = number;
    end_ = std::min(number + fields_.state_fields(), chosen_.size());
  }
  const std::span batch = std::span(chosen_).subspan(first_, end_ - first_);
  const bool is_of_one_state =
      std::ranges::all_of(batch, [&](std::size_t field) { return fields_.field(field).is_of_one_state(); });
  for (const MeshShare::Part& part : share_.parts) {
    Patch& patch = *part.patch;
    if (is_of_one_state && mesh_.store().is_constant(patch)) {
      std::array<double, lanes> value{};
      negative_temperatures_ += patch.cells() * fields_.derive(mesh_.present(patch).window({}, one_cell),
                                                               batch.subspan(number - first_, 1),
                                                               PatchView::dense(value.data(), one_cell));
      fill_cells(part.within(out), {value[0]}, 1);
      continue;
    }
    if (!is_ready)
      negative_temperatures_ += fields_.derive(mesh_, patch, batch, mesh_.store().write(patch, Copy::spare));
    copy_cells(mesh_.store().cells_of(patch, Copy::spare).from_field(static_cast<int>(number - first_)),
               part.within(out), 1);
  }
}

}  // namespace abut
