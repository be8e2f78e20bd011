// HDF5 handles that close themselves, and the small values that one rank reads or writes whole.
#pragma once

#include <hdf5.h>

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace abut::hdf5 {

// Throws a RunError with HDF5's own account of the failure if `status` is negative.
hid_t check(hid_t status);

class Handle {
 public:
  Handle() = default;
  explicit Handle(hid_t id) : id_(check(id)) {}
  Handle(Handle&& other) noexcept;
  Handle& operator=(Handle&& other) noexcept;
  ~Handle();

  operator hid_t() const { return id_; }  // NOLINT(google-explicit-constructor): stands in for the C handle
  // Unlike the destructor, reports a failure.
  void close();

 private:
  hid_t id_ = H5I_INVALID_HID;
};

// Keeps HDF5 from printing its error stack, and then puts back what the host program had.
class Silence {
 public:
  Silence();
  Silence(const Silence&) = delete;
  Silence& operator=(const Silence&) = delete;
  ~Silence();

 private:
  H5E_auto2_t handler_ = nullptr;
  void* data_ = nullptr;
};

// File access without locks, which fail on some cluster file systems.
Handle file_access();

// A file without the values of the datasets that were created but not written.
struct Outline {
  std::string beginning;  // the rest is those values
  std::int64_t size = 0;
};
// Builds it in memory. Metadata up to `metadata_bytes` are kept ahead of the values, which then cost nothing.
Outline outline_file(std::size_t metadata_bytes, const std::function<void(hid_t file)>& build);

// A virtual dataset: rows of another dataset of the same file, under a shape of their own. It stores nothing.
struct View {
  std::string path;
  std::vector<hsize_t> dimensions;
  hid_t type = H5I_INVALID_HID;
  std::vector<std::string> sources;
  std::vector<hsize_t> source_dimensions;
  hsize_t first_row = 0;
  hsize_t rows = 0;
  bool is_vector = false;  // the last dimension counts the sources, and is 0 beyond them
};
void create_view(hid_t file, const View& view);

void add_link(hid_t file, const std::string& target, const std::string& path);
void create_group(hid_t file, const std::string& path);
// Takes its space in the file at once. No dimensions give a scalar.
Handle create_dataset(hid_t file, const std::string& path, hid_t type,
                      const std::vector<hsize_t>& dimensions);
Handle open_dataset(hid_t file, const std::string& path);
std::vector<hsize_t> dimensions_of(hid_t dataset);
// In bytes from the start of the file, for a dataset that create_dataset() made.
std::int64_t offset_of_values(hid_t dataset);

void write_attribute(hid_t file, const char* name, double value);
void write_attribute(hid_t file, const char* name, std::int64_t value);
void write_attribute(hid_t file, const char* name, const std::string& value);
void write_text(hid_t file, const std::string& path, const std::string& text);
void write_texts(hid_t file, const std::string& path, const std::vector<std::string>& texts);
void write_reals(hid_t file, const std::string& path, std::span<const double> values);
void write_integers(hid_t file, const std::string& path, std::span<const std::int64_t> values);

double read_real_attribute(hid_t file, const char* name);
std::int64_t read_integer_attribute(hid_t file, const char* name);
std::string read_text_attribute(hid_t file, const char* name, const char* otherwise);
std::string read_text(hid_t file, const std::string& path);
std::vector<std::string> read_texts(hid_t file, const std::string& path);
std::vector<double> read_reals(hid_t file, const std::string& path);
std::vector<std::int64_t> read_integers(hid_t file, const std::string& path);

}  // namespace abut::hdf5
