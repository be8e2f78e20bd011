#include "halo_exchange.hpp"

#include <cstring>

#include "deliver.hpp"

namespace abut {

double* HaloExchange::Room::at_least(std::ptrdiff_t values) {
  if (values + view_padding > size_) {
    values_.reset();
    size_ = 0;
    const std::ptrdiff_t size = values + values / 4 + view_padding;
    values_ = std::make_unique_for_overwrite<double[]>(size);
    size_ = size;
  }
  return data();
}

void HaloExchange::start_over() {
  orders_.clear();
  incoming_.clear();
  outgoing_.clear();
  arrivals_.clear();
  has_arrived_ = false;
}

int HaloExchange::request(int rank, const Window& window) {
  orders_[rank].push_back({window});
  Incoming& message = incoming_[rank];
  message.longest += length_of(window.size);
  message.places.push_back(static_cast<int>(arrivals_.size()));
  arrivals_.emplace_back();
  return message.places.back();
}

void HaloExchange::connect(MPI_Comm comm, const std::function<const Patch&(const Quadrant&)>& patch_of,
                           Traffic& traffic) {
  comm_ = comm;
  type_ = Datatype(unit, MPI_DOUBLE);
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  for (auto& [owner, orders] : orders_) {
    for (Order& order : orders) order.requester = rank;
  }
  auto to_send = std::ptrdiff_t{0};
  for (const Order& order : deliver(comm, std::exchange(orders_, {}), traffic)) {
    outgoing_[order.requester].windows.emplace_back(&patch_of(order.window.source), order.window);
    to_send += length_of(order.window.size);
  }
  sent_.at_least(to_send + unit * std::ssize(outgoing_));
  auto to_receive = std::ptrdiff_t{0};
  for (const auto& [owner, message] : incoming_) to_receive += unit * units(message.longest);
  received_.at_least(to_receive);
  requests_.reserve(incoming_.size() + outgoing_.size());
}

void HaloExchange::begin(const Outliner& outline, const Maker& make, const std::function<void()>& complete,
                         Traffic& traffic) {
  constexpr int tag = 8;  // one exchange is under way at a time
  double* next = sent_.data();
  for (auto& [requester, message] : outgoing_) {
    message.length = 0;
    for (const auto& [source, window] : message.windows) {
      const Outline found = outline(*source, window);
      std::memcpy(next + message.length, &found, sizeof found);
      make(*source, window, PatchView::dense(next + message.length + outline_length, found.distinct));
      message.length += length_of(found.distinct);
    }
    next += unit * units(message.length);
  }
  complete();

  next = received_.data();
  for (const auto& [owner, message] : incoming_) {
    MPI_Irecv(next, units(message.longest), type_.get(), owner, tag, comm_, &requests_.emplace_back());
    next += unit * units(message.longest);
  }
  next = sent_.data();
  for (const auto& [requester, message] : outgoing_) {
    MPI_Isend(next, units(message.length), type_.get(), requester, tag, comm_, &requests_.emplace_back());
    next += unit * units(message.length);
  }
  traffic.messages += std::ssize(outgoing_);
  traffic.halo_bytes += (next - sent_.data()) * std::int64_t{sizeof(double)};
}

void HaloExchange::finish(std::int64_t now) {
  if (requests_.empty()) return;
  MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
  requests_.clear();
  double* start = received_.data();
  for (const auto& [owner, message] : incoming_) {
    double* next = start;
    for (const int place : message.places) {
      Outline found;
      std::memcpy(static_cast<void*>(&found), next, sizeof found);
      arrivals_[place].distinct = PatchView::dense(next + outline_length, found.distinct);
      if (!found.settled || !has_arrived_) arrivals_[place].changed_at = now;
      next += length_of(found.distinct);
    }
    start += unit * units(message.longest);
  }
  has_arrived_ = true;
}

}  // namespace abut
