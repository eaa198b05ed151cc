// Decides when plain leaves of large records become key leaves, and when those are gathered again.
//
// It keeps two accounts, in transfers. The verdict is what scattering has lately gained, or would
// have gained, and it says which way to go. The credit is what scattering has truly saved against a
// plain B+tree, less all that gathering would cost now, and it pays for scattering more. So key
// leaves spread no faster than they pay for themselves, and a change of work finds its bill paid.
#pragma once

#include "store/adaptive/use.hpp"
#include "store/file/header.hpp"

namespace belga::store {

class ScatterPolicy {
 public:
  // A page of the pool goes to a key leaf only for several pages' worth of values. Runs are cheaper
  // for records of less than about a twelfth of a page.
  static bool suits(std::string_view key, std::size_t value_bytes, std::size_t body_bytes);
  static bool suits(Link leaf);
  // Leaves of somewhat smaller records go along, so that their neighbours' keys can share a page.
  static bool may_go_along(Link leaf);

  // Returns whether the request's leaf is to be gathered.
  bool book(const Use& use, const Booking& booking, const Room& room);
  // How many leaves may be scattered now.
  std::size_t leaves_to_scatter(const Room& room) const;
  void note_scattered(std::size_t leaves, std::size_t records);

 private:
  // What one request adds to each account, and how many records it moves out of key order.
  struct Gain {
    double verdict = 0;
    double credit = 0;
    double displaced = 0;
  };

  Gain gain_of_write(const Use& use, double plain, const Room& room) const;
  Gain gain_of_read(const Use& use, double plain) const;
  double share_in_order(const Use& use, const Room& room) const;

  double verdict_ = 0;
  std::optional<double> credit_;
  double records_in_order_ = 0;  // Scattered ones that are still in their former leaves.
};

}  // namespace belga::store
