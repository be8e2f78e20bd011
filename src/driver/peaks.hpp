// The highest pressure and temperatures that each cell has had, and when the first front passed it.
#pragma once

#include "abut/driver/observer.hpp"

namespace abut {

void declare_peaks(const Case& setup, Fields& fields);
std::unique_ptr<Observer> make_peaks(const Case& setup, const Model& model, Mesh& mesh);

// Whether a checkpoint's field of that name is one of their records.
bool is_peak_record(const std::string& name);

// The places of the records among a cell's fields; Fields::absent for those that the case does not ask for.
struct PeakRecords {
  explicit PeakRecords(const Fields& fields);

  // Of a vector of stored cells. Not a number where no front has come.
  [[nodiscard]] Pack arrival_time(const double* at, std::ptrdiff_t pitch) const;

  int pressure;
  PerMaterial<int> temperature{};
  int arrival;  // the first of the numbers of a FirstFront
};

// A material's temperature counts toward its peak where it fills this much of the cell.
inline constexpr double least_peak_fraction = 0.5;

}  // namespace abut
