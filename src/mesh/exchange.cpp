#include "exchange.hpp"

#include "deliver.hpp"

namespace abut {
namespace {

// A growing mesh seldom needs a new buffer, and the old values are not copied to it.
void make_room(std::vector<double>& buffer, std::size_t values) {
  const std::size_t size = values + view_padding;
  if (size > buffer.capacity()) {
    buffer = std::vector<double>();
    buffer.reserve(size + size / 4);
  }
  buffer.resize(size);
}

}  // namespace

void Exchange::start_over(int fields) {
  Exchange fresh(fields);
  fresh.sent_ = std::move(sent_);
  fresh.received_ = std::move(received_);
  *this = std::move(fresh);
}

int Exchange::request(int rank, const Window& window) {
  orders_.push_back({window, rank, requested_units_});
  requested_units_ += units(window);
  return orders_.back().place;
}

void Exchange::connect(MPI_Comm comm, Traffic& traffic) {
  int rank = 0;
  int ranks = 1;
  MPI_Comm_rank(comm, &rank);
  MPI_Comm_size(comm, &ranks);
  make_room(received_, static_cast<std::size_t>(requested_units_) * unit);
  if (ranks == 1) return;

  Outbox<Order> outbox;
  for (const Order& order : orders_) outbox[order.rank].push_back({order.window, rank, order.place});
  orders_ = deliver(comm, outbox, traffic);

  // The roots are the requester's buffer, whose layout only it knows; the leaves are the data owner's.
  std::vector<PetscSFNode> roots;
  int last_receiver = -1;
  for (const Order& order : orders_) {
    if (std::exchange(last_receiver, order.rank) != order.rank && order.rank != rank) ++receivers_;
    for (int k = 0; k < units(order.window); ++k) roots.push_back({order.rank, order.place + k});
  }
  make_room(sent_, roots.size() * unit);
  type_ = Datatype(unit, MPI_DOUBLE);
  check(PetscSFCreate(comm, star_forest_.out()));
  check(PetscSFSetFromOptions(star_forest_.get()));
  check(PetscSFSetGraph(star_forest_.get(), requested_units_, static_cast<PetscInt>(roots.size()), nullptr,
                        PETSC_COPY_VALUES, roots.data(), PETSC_COPY_VALUES));
  check(PetscSFSetUp(star_forest_.get()));
  ++traffic.collectives;
}

std::int64_t Exchange::begin(const Maker& make, Traffic& traffic, const std::function<void()>& complete) {
  if (star_forest_.get() == nullptr) {
    for (const Order& order : orders_) make(order.window, received(order.place, order.window.size));
    complete();
    return 0;
  }
  double* next = sent_.data();
  for (const Order& order : orders_) {
    make(order.window, PatchView::dense(next, order.window.size));
    next += std::ptrdiff_t{units(order.window)} * unit;
  }
  complete();
  check(PetscSFReduceBegin(star_forest_.get(), type_.get(), sent_.data(), received_.data(), MPI_REPLACE));

  traffic.messages += receivers_;
  return static_cast<std::int64_t>((sent_.size() - view_padding) * sizeof(double));
}

void Exchange::finish() {
  if (star_forest_.get() != nullptr)
    check(PetscSFReduceEnd(star_forest_.get(), type_.get(), sent_.data(), received_.data(), MPI_REPLACE));
}

}  // namespace abut
