#include "hdf5.hpp"

#include <algorithm>
#include <numeric>
#include <string_view>
#include <utility>

#include "abut/physics/errors.hpp"

namespace abut::hdf5 {
namespace {

herr_t keep_deepest_cause(unsigned depth, const H5E_error2_t* error, void* cause) {
  if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(cause) = error->desc;
  return 0;
}

Handle text_type() {
  Handle type(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(type, H5T_VARIABLE));
  check(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

// With no dates in it, a file depends on its contents alone.
Handle undated(hid_t property_class) {
  Handle properties(H5Pcreate(property_class));
  check(H5Pset_obj_track_times(properties, false));
  return properties;
}

H5FD_file_image_callbacks_t keep_image_in(std::string& image) {
  H5FD_file_image_callbacks_t callbacks{};
  callbacks.udata = &image;
  callbacks.udata_copy = [](void* owner) { return owner; };
  callbacks.udata_free = [](void*) { return 0; };
  callbacks.image_free = [](void*, H5FD_file_image_op_t, void*) { return 0; };
  callbacks.image_realloc = [](void*, std::size_t size, H5FD_file_image_op_t, void* owner) noexcept -> void* {
    std::string& bytes = *static_cast<std::string*>(owner);
    bytes.resize(size);
    return bytes.data();
  };
  return callbacks;
}

void write_scalar_attribute(hid_t file, const char* name, hid_t type, const void* value) {
  const Handle space(H5Screate(H5S_SCALAR));
  const Handle attribute(H5Acreate2(file, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
  check(H5Awrite(attribute, type, value));
}

template <class T>
T read_scalar_attribute(hid_t file, const char* name, hid_t type) {
  T value{};
  check(H5Aread(Handle(H5Aopen(file, name, H5P_DEFAULT)), type, &value));
  return value;
}

template <class T>
void write_list(hid_t file, const std::string& path, hid_t type, std::span<const T> values) {
  const Handle dataset = create_dataset(file, path, type, {values.size()});
  if (!values.empty()) check(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
}

template <class T>
std::vector<T> read_list(hid_t file, const std::string& path, hid_t type) {
  const Handle dataset = open_dataset(file, path);
  const std::vector<hsize_t> dimensions = dimensions_of(dataset);
  std::vector<T> values(std::accumulate(dimensions.begin(), dimensions.end(), hsize_t{1}, std::multiplies()));
  if (!values.empty()) check(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  return values;
}

}  // namespace

hid_t check(hid_t status) {
  if (status >= 0) return status;
  std::string cause = "unknown failure";
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_deepest_cause, &cause);
  // The system's own words lie among lines of descriptors and addresses.
  constexpr std::string_view lead = "error message = '";
  if (const std::size_t at = cause.find(lead); at != std::string::npos) {
    cause.erase(0, at + lead.size());
    cause.resize(std::min(cause.find('\''), cause.size()));
  }
  throw RunError("HDF5: " + cause);
}

Handle::Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}

Handle& Handle::operator=(Handle&& other) noexcept {
  std::swap(id_, other.id_);
  return *this;
}

Handle::~Handle() {
  if (id_ >= 0) H5Idec_ref(id_);
}

void Handle::close() {
  check(H5Idec_ref(std::exchange(id_, H5I_INVALID_HID)));
}

Silence::Silence() {
  H5Eget_auto2(H5E_DEFAULT, &handler_, &data_);
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

Silence::~Silence() {
  H5Eset_auto2(H5E_DEFAULT, handler_, data_);
}

Handle file_access() {
  Handle access(H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && H5_VERS_MINOR == 10)
  check(H5Pset_file_locking(access, false, true));
#endif
  return access;
}

Outline outline_file(std::size_t metadata_bytes, const std::function<void(hid_t)>& build) {
  Outline outline;
  const Handle access = file_access();
  check(H5Pset_fapl_core(access, 4096, false));
  check(H5Pset_meta_block_size(access, metadata_bytes));
  check(H5Pset_small_data_block_size(access, 1));  // or the size below counts room that closing gives back
  H5FD_file_image_callbacks_t callbacks = keep_image_in(outline.beginning);
  check(H5Pset_file_image_callbacks(access, &callbacks));
  // HDF5 first looks for a real file of this name, and there can be none.
  Handle file(H5Fcreate("/dev/null/abut", H5F_ACC_TRUNC, undated(H5P_FILE_CREATE), access));
  build(file);
  hsize_t size = 0;
  check(H5Fget_filesize(file, &size));
  file.close();  // a flush, unlike this, would take memory for the whole file
  outline.size = std::max(static_cast<std::int64_t>(size), std::ssize(outline.beginning));
  return outline;
}

void create_view(hid_t file, const View& view) {
  const auto space_of = [](const std::vector<hsize_t>& dimensions) {
    return Handle(H5Screate_simple(static_cast<int>(dimensions.size()), dimensions.data(), nullptr));
  };
  const Handle space = space_of(view.dimensions);
  const Handle source = space_of(view.source_dimensions);
  std::vector<hsize_t> start(view.source_dimensions.size());
  std::vector<hsize_t> count = view.source_dimensions;
  start[0] = view.first_row;
  count[0] = view.rows;
  check(H5Sselect_hyperslab(source, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
  const Handle creation = undated(H5P_DATASET_CREATE);
  std::vector<hsize_t> place(view.dimensions.size());
  std::vector<hsize_t> extent = view.dimensions;
  if (view.is_vector) extent.back() = 1;
  for (const std::string& path : view.sources) {
    check(H5Sselect_hyperslab(space, H5S_SELECT_SET, place.data(), nullptr, extent.data(), nullptr));
    std::string pattern;  // in which a lone % would stand for a number
    for (const char c : path) pattern.append(c == '%' ? 2 : 1, c);
    check(H5Pset_virtual(creation, space, ".", pattern.c_str(), source));
    ++place.back();
  }
  Handle(H5Dcreate2(file, view.path.c_str(), view.type, space, H5P_DEFAULT, creation, H5P_DEFAULT)).close();
}

void add_link(hid_t file, const std::string& target, const std::string& path) {
  check(H5Lcreate_hard(file, target.c_str(), file, path.c_str(), H5P_DEFAULT, H5P_DEFAULT));
}

void create_group(hid_t file, const std::string& path) {
  Handle(H5Gcreate2(file, path.c_str(), H5P_DEFAULT, undated(H5P_GROUP_CREATE), H5P_DEFAULT)).close();
}

Handle create_dataset(hid_t file, const std::string& path, hid_t type,
                      const std::vector<hsize_t>& dimensions) {
  const Handle space(H5Screate_simple(static_cast<int>(dimensions.size()), dimensions.data(), nullptr));
  const Handle link(H5Pcreate(H5P_LINK_CREATE));
  check(H5Pset_char_encoding(link, H5T_CSET_UTF8));
  const Handle creation = undated(H5P_DATASET_CREATE);
  check(H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY));
  return Handle(H5Dcreate2(file, path.c_str(), type, space, link, creation, H5P_DEFAULT));
}

Handle open_dataset(hid_t file, const std::string& path) {
  return Handle(H5Dopen2(file, path.c_str(), H5P_DEFAULT));
}

std::vector<hsize_t> dimensions_of(hid_t dataset) {
  const Handle space(H5Dget_space(dataset));
  std::vector<hsize_t> dimensions(check(H5Sget_simple_extent_ndims(space)));
  check(H5Sget_simple_extent_dims(space, dimensions.data(), nullptr));
  return dimensions;
}

std::int64_t offset_of_values(hid_t dataset) {
  const haddr_t offset = H5Dget_offset(dataset);
  if (offset != HADDR_UNDEF) return static_cast<std::int64_t>(offset);
  if (H5Sget_simple_extent_npoints(Handle(H5Dget_space(dataset))) != 0)
    throw RunError("HDF5: a dataset has no place in its file");
  return 0;
}

void write_attribute(hid_t file, const char* name, double value) {
  write_scalar_attribute(file, name, H5T_NATIVE_DOUBLE, &value);
}

void write_attribute(hid_t file, const char* name, std::int64_t value) {
  write_scalar_attribute(file, name, H5T_NATIVE_INT64, &value);
}

void write_attribute(hid_t file, const char* name, const std::string& value) {
  const char* characters = value.c_str();
  write_scalar_attribute(file, name, text_type(), &characters);
}

void write_text(hid_t file, const std::string& path, const std::string& text) {
  const Handle type = text_type();
  const char* characters = text.c_str();
  check(H5Dwrite(create_dataset(file, path, type, {}), type, H5S_ALL, H5S_ALL, H5P_DEFAULT, &characters));
}

void write_texts(hid_t file, const std::string& path, const std::vector<std::string>& texts) {
  std::vector<const char*> characters;
  characters.reserve(texts.size());
  for (const std::string& text : texts) characters.push_back(text.c_str());
  write_list<const char*>(file, path, text_type(), characters);
}

void write_reals(hid_t file, const std::string& path, std::span<const double> values) {
  write_list(file, path, H5T_NATIVE_DOUBLE, values);
}

void write_integers(hid_t file, const std::string& path, std::span<const std::int64_t> values) {
  write_list(file, path, H5T_NATIVE_INT64, values);
}

double read_real_attribute(hid_t file, const char* name) {
  return read_scalar_attribute<double>(file, name, H5T_NATIVE_DOUBLE);
}

std::int64_t read_integer_attribute(hid_t file, const char* name) {
  return read_scalar_attribute<std::int64_t>(file, name, H5T_NATIVE_INT64);
}

std::string read_text_attribute(hid_t file, const char* name, const char* otherwise) {
  if (check(H5Aexists(file, name)) == 0) return otherwise;
  const Handle attribute(H5Aopen(file, name, H5P_DEFAULT));
  const Handle type(H5Aget_type(attribute));
  if (H5Tis_variable_str(type) <= 0 || H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != 1) {
    throw RunError(std::string("its ") + name + " is not text");
  }
  char* characters = nullptr;
  check(H5Aread(attribute, type, &characters));
  std::string text = characters != nullptr ? characters : "";
  H5free_memory(characters);
  return text;
}

std::string read_text(hid_t file, const std::string& path) {
  return read_texts(file, path).at(0);
}

std::vector<std::string> read_texts(hid_t file, const std::string& path) {
  std::vector<std::string> texts;
  for (char* characters : read_list<char*>(file, path, text_type())) {
    texts.emplace_back(characters != nullptr ? characters : "");
    H5free_memory(characters);
  }
  return texts;
}

std::vector<double> read_reals(hid_t file, const std::string& path) {
  return read_list<double>(file, path, H5T_NATIVE_DOUBLE);
}

std::vector<std::int64_t> read_integers(hid_t file, const std::string& path) {
  return read_list<std::int64_t>(file, path, H5T_NATIVE_INT64);
}

}  // namespace abut::hdf5
