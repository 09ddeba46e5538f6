// One dataset of an HDF5 file.
#include <fmt/format.h>
#include <hdf5.h>

#include "base/text.hpp"
#include "case/grid/grid_file.hpp"

namespace undula {
namespace {

/// Closes the identifiers that it is given, and keeps HDF5 from printing its error stack meanwhile.
class Hdf5Scope {
 public:
  Hdf5Scope() {
    H5Eget_auto2(H5E_DEFAULT, &handler_, &handler_data_);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  Hdf5Scope(const Hdf5Scope&) = delete;
  Hdf5Scope& operator=(const Hdf5Scope&) = delete;
  ~Hdf5Scope() {
    for (; !open_.empty(); open_.pop_back()) H5Idec_ref(open_.back());
    H5Eset_auto2(H5E_DEFAULT, handler_, handler_data_);
  }

  hid_t own(hid_t id) { return id < 0 ? id : open_.emplace_back(id); }

 private:
  H5E_auto2_t handler_ = nullptr;
  void* handler_data_ = nullptr;
  std::vector<hid_t> open_;
};

GridShape shape_of_dataset(hid_t dataset) {
  Hdf5Scope scope;
  std::vector<hsize_t> lengths(H5S_MAX_RANK);
  const int rank = H5Sget_simple_extent_dims(scope.own(H5Dget_space(dataset)), lengths.data(), nullptr);
  return {lengths.begin(), lengths.begin() + std::max(rank, 0)};
}

/// The paths of the first few datasets with that many axes.
std::vector<std::string> datasets_of_rank(hid_t file, std::size_t rank) {
  struct Search {
    std::size_t rank;
    std::vector<std::string> found;
  } search{rank, {}};
  const auto visit = [](hid_t root, const char* name, const H5L_info_t* link, void* data) -> herr_t {
    constexpr std::size_t enough = 10;
    Search& state = *static_cast<Search*>(data);
    if (link->type != H5L_TYPE_HARD) return 0;
    Hdf5Scope scope;
    const hid_t dataset = scope.own(H5Dopen2(root, name, H5P_DEFAULT));
    if (dataset >= 0 && shape_of_dataset(dataset).size() == state.rank) state.found.emplace_back(name);
    return state.found.size() < enough ? 0 : 1;
  };
  H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, visit, &search);
  return search.found;
}

hid_t open_grid_dataset(hid_t file, const GridRequest& request) {
  const bool named = !request.dataset.empty();
  const hid_t dataset = named ? H5Dopen2(file, request.dataset.c_str(), H5P_DEFAULT) : H5I_INVALID_HID;
  if (dataset >= 0) return dataset;
  std::vector<std::string> names = datasets_of_rank(file, request.dimension);
  if (!named && names.size() == 1) return H5Dopen2(file, names.front().c_str(), H5P_DEFAULT);
  if (names.empty())
    refuse(request.place, "the file has no dataset with {0} axes, as a {0}D case needs", request.dimension);
  for (std::string& name : names) name = in_quotes(name);
  refuse(request.place, "the file has {}; set \"dataset\" to one of {}",
         named ? "no dataset " + in_quotes(request.dataset) : "several grids", fmt::join(names, ", "));
}

/// A few bytes can declare a dataset of any size that was never written.
void check_storage(hid_t dataset, const GridShape& shape, const GridRequest& request) {
  constexpr double best_compression = 1e4;
  const auto stored = static_cast<double>(H5Dget_storage_size(dataset));
  if (count_of(shape) <= best_compression * std::min(stored, static_cast<double>(size_of_file(request)))) return;
  refuse(request.place, "the dataset has the shape {}, but holds only {} bytes; was it written to the end?",
         shape_text(shape), stored);
}

}  // namespace

bool is_hdf5_file(const std::filesystem::path& file) {
  const Hdf5Scope scope;
  return H5Fis_hdf5(file.c_str()) > 0;
}

GridSamples read_hdf5_grid(const GridRequest& request) {
  Hdf5Scope scope;
  const hid_t file = scope.own(H5Fopen(request.file.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
  if (file < 0) refuse(request.place, "the HDF5 file is damaged, cut short, or still open in a program that writes it");
  const hid_t dataset = scope.own(open_grid_dataset(file, request));
  const H5T_class_t kind = H5Tget_class(scope.own(H5Dget_type(dataset)));
  if (kind != H5T_FLOAT && kind != H5T_INTEGER) refuse(request.place, "the dataset should hold real numbers");

  const GridShape shape = shape_of_dataset(dataset);
  check_storage(dataset, shape, request);
  GridSamples samples{shape, allocate_grid(request, shape)};
  if (H5Dread(dataset, H5T_NATIVE_FLOAT, H5S_ALL, H5S_ALL, H5P_DEFAULT, samples.values.data()) < 0) {
    refuse(request.place, "the dataset is damaged, or compressed by a filter that is not installed; gzip always is");
  }
  if (request.transposed) return with_axes_reversed(samples);
  return samples;
}

}  // namespace undula
