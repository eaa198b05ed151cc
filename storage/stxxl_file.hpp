#pragma once

#include <cstdint>
#include <memory>
#include <span>

namespace belga::storage {

// STXXL's file layer, on a descriptor that stays its caller's.
class StxxlFile {
 public:
  explicit StxxlFile(int descriptor);
  ~StxxlFile();

  // False once the process's exit has destroyed STXXL's statistics, which every transfer feeds.
  static bool is_usable();
  // Returns zero or an errno value.
  int serve(std::uint64_t offset, std::span<std::byte> bytes, bool reading);

 private:
  class Borrower;
  std::unique_ptr<Borrower> file_;
};

}  // namespace belga::storage
