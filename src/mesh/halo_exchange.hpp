// A standing order for the ghost cells that leaves get from other ranks. Most windows hold one state or a
// plane wave, and only a row or a layer of those is sent. So a message's length varies, which a PetscSF's
// cannot.
#pragma once

#include <map>
#include <memory>

#include "exchange.hpp"

namespace abut {

class HaloExchange {
 public:
  // What a window's data owner knows of it.
  struct Outline {
    CellIndex distinct{};  // the size of the first cells that stand for all; whole along x
    bool settled = false;  // its source has had only passive changes since the last exchange
  };
  using Outliner = std::function<Outline(const Patch& source, const Window&)>;
  using Maker = std::function<void(const Patch& source, const Window&, const PatchView& distinct)>;

  explicit HaloExchange(int fields = 0) : fields_(fields) {}

  // Forgets its orders, but keeps its buffers: the system would have to clear new ones at every regrid.
  void start_over();
  // Returns the place that the readers below take.
  int request(int rank, const Window& window);
  // Collective, once, after the last request.
  void connect(MPI_Comm comm, const std::function<const Patch&(const Quadrant&)>& patch_of, Traffic& traffic);
  // Collective. `complete` is called once all windows are made.
  void begin(const Outliner& outline, const Maker& make, const std::function<void()>& complete,
             Traffic& traffic);
  // Collective. Only then have the windows been received. `now` must be greater at each call.
  void finish(std::int64_t now);

  // The cells that stand for the window's.
  [[nodiscard]] const PatchView& distinct(int place) const { return arrivals_[place].distinct; }
  // The last `now` at which the window came unsettled. It does so the first time.
  [[nodiscard]] std::int64_t changed_at(int place) const { return arrivals_[place].changed_at; }

 private:
  // In doubles: an Outline, which goes before its cells, and an element of a message.
  static constexpr std::ptrdiff_t outline_length = sizeof(Outline) / sizeof(double);
  static constexpr std::ptrdiff_t unit = 32;
  static_assert(sizeof(Outline) % sizeof(double) == 0);

  // Room for a message at its longest. It is not cleared, so the pages that none reaches cost no memory.
  class Room {
   public:
    double* at_least(std::ptrdiff_t values);
    [[nodiscard]] double* data() const { return values_.get(); }

   private:
    std::unique_ptr<double[]> values_;
    std::ptrdiff_t size_ = 0;
  };

  struct Order {
    Window window;
    int requester = 0;
  };

  struct Arrival {
    PatchView distinct;
    std::int64_t changed_at = 0;
  };

  // One message: its windows in their order, and the most that it can hold, in doubles.
  struct Incoming {
    std::vector<int> places;
    std::ptrdiff_t longest = 0;
  };

  struct Outgoing {
    std::vector<std::pair<const Patch*, Window>> windows;
    std::ptrdiff_t length = 0;
  };

  [[nodiscard]] std::ptrdiff_t length_of(const CellIndex& cells) const {
    return outline_length + cell_count(cells) * fields_;
  }
  [[nodiscard]] static int units(std::ptrdiff_t length) {
    return static_cast<int>((length + unit - 1) / unit);
  }

  int fields_;
  MPI_Comm comm_ = MPI_COMM_NULL;
  Datatype type_;
  std::map<int, std::vector<Order>> orders_;  // by data owner, until they are delivered
  std::map<int, Incoming> incoming_;          // by rank
  std::map<int, Outgoing> outgoing_;
  std::vector<Arrival> arrivals_;
  bool has_arrived_ = false;
  std::vector<MPI_Request> requests_;
  Room sent_;
  Room received_;
};

}  // namespace abut
