#include "restart.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "abut/input/restart_rules.hpp"
#include "abut/physics/errors.hpp"
#include "output_fields.hpp"

namespace abut {
namespace {

// The fields that only the run or only the checkpoint has. A record that the checkpoint lacks starts afresh,
// and a peak that the run no longer asks for is dropped.
std::set<std::string> unmatched_fields(const Fields& fields, const std::vector<std::string>& stored) {
  std::set unmatched(stored.begin(), stored.end());
  for (const Field& field : fields.declared) {
    if (unmatched.erase(field.name) == 0 && field.kind != FieldKind::record) unmatched.insert(field.name);
  }
  std::erase_if(unmatched, is_peak_record);
  return unmatched;
}

}  // namespace

std::optional<Checkpoint> open_checkpoint(const Case& setup, const Model& model, const std::string& restart,
                                          MPI_Comm comm, std::vector<std::string>& notes) {
  if (restart.empty()) return std::nullopt;
  std::optional<Checkpoint> checkpoint = restart == "latest"
                                             ? latest_checkpoint(comm, setup.output.directory, notes)
                                             : Checkpoint(comm, restart);
  if (!checkpoint) {
    notes.push_back(fmt::format("no whole checkpoint in {}: starting afresh", setup.output.directory));
    return checkpoint;
  }
  std::vector<std::string> conflicts = restart_conflicts(checkpoint->state().resolved_case, setup);
  const std::set<std::string> unmatched = unmatched_fields(model.fields, checkpoint->field_names());
  if (conflicts.empty() && !unmatched.empty()) {
    conflicts.push_back(
        fmt::format("only one of it and this run stores {}, as when regions have gained or lost a solid or a "
                    "reactant_fraction below 1",
                    fmt::join(unmatched, ", ")));
  }
  if (checkpoint->state().time > setup.time.end) {
    conflicts.push_back(fmt::format("time.end is {}, before the checkpoint's time {}", setup.time.end,
                                    checkpoint->state().time));
  }
  if (!conflicts.empty())
    throw InputError(
        fmt::format("cannot resume from {}: {}", checkpoint->path(), fmt::join(conflicts, "; ")));
  std::ranges::move(restart_notes(checkpoint->state().resolved_case, setup), std::back_inserter(notes));
  if (checkpoint->state().step > 0 && std::ranges::any_of(model.fields.declared, [&](const Field& field) {
        return is_peak_record(field.name) && std::ranges::count(checkpoint->field_names(), field.name) == 0;
      })) {
    notes.push_back(
        fmt::format("the peaks and arrival times that the checkpoint lacks are those from time {:.6g} on",
                    checkpoint->state().time));
  }
  return checkpoint;
}

std::unique_ptr<Mesh> restore_mesh(const Case& setup, const Model& model, const Checkpoint& checkpoint,
                                   MPI_Comm comm, MeshOptions options) {
  std::vector<Quadrant> leaves;
  for (const PatchPlace& place : checkpoint.share_of_places()) {
    const auto [i, j, k] = place.index;
    leaves.push_back({place.level, {static_cast<int>(i), static_cast<int>(j), static_cast<int>(k)}});
  }
  options.leaves = &leaves;
  std::unique_ptr<Mesh> mesh = make_mesh(setup, model, comm, options);
  const MeshShare share = mesh->share(Extent::whole_mesh);
  const FileLayout layout = file_layout(mesh->grid(), share);
  if (layout.shape != checkpoint.shape())
    throw InputError(
        fmt::format("cannot resume from {}: its patches do not make this case's mesh", checkpoint.path()));
  std::size_t size = 0;
  for (const MeshShare::Block& block : share.blocks) size += block.patches * cell_count(block.size);
  std::vector<double> values(size);
  const std::vector<std::string> stored = checkpoint.field_names();
  for (int slot = 0; slot < model.fields.stored(); ++slot) {
    const Field& field = model.fields.declared[slot];
    if (std::ranges::count(stored, field.name) > 0) {
      checkpoint.read(field.name, layout.slabs, values);
    } else {
      std::ranges::fill(values, field.initial);
    }
    for (const MeshShare::Part& part : share.parts)
      copy_cells(part.within(values), mesh->store().write(*part.patch).from_field(slot), 1);
  }
  return mesh;
}

void save_trace(const Trace& trace, RunState& state) {
  state.values["trace fraction"] = {trace.fraction()};
}

Trace stored_trace(const RunState& state, int phases) {
  const auto stored = state.values.find("trace fraction");
  return {stored == state.values.end() ? Trace::largest : stored->second.at(0), phases};
}

FieldSet stored_fields(const Model& model, const Mesh& mesh, const MeshShare& share) {
  const auto fill = [&mesh, &share](std::size_t field, std::span<double> values) {
    for (const MeshShare::Part& part : share.parts)
      copy_cells(mesh.present(*part.patch).from_field(static_cast<int>(field)), part.within(values), 1);
  };
  return {model.fields.names(), fill};
}

}  // namespace abut
