// What snapshots and checkpoints have in common: the root attributes, the case, the patches and the fields.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "abut/io/run_files.hpp"
#include "parallel_file.hpp"

namespace abut {

struct FileHeading {
  std::string kind;
  std::int64_t format_version = 0;
  double time = 0;
  std::int64_t step = 0;
  std::string geometry;
  std::string resolved_case;
};

// On rank 0, in the file's beginning.
void write_heading(hid_t file, const FileHeading& heading);

// Both refer to their arguments until the file is written.
std::vector<SharedDataset> patch_datasets(const FileLayout& layout);
std::vector<SharedDataset> field_datasets(const FileLayout& layout, const FieldSet& fields);

// A slash in a name would make a group, so it is written %2F.
std::string field_path(const std::string& name);

// The rows of the patches that this rank describes, in a table with `rows` for each patch. With no columns it
// is a list.
std::vector<Slab> rows_of_described_patches(const FileLayout& layout, std::int64_t rows,
                                            std::int64_t columns);

}  // namespace abut
