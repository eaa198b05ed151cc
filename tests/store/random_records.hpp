#pragma once

#include "harness/store_support.hpp"

namespace belga::test {

// Keys and values of every awkward kind, with a skew that makes some keys hot.
class RandomRecords {
 public:
  enum class Keys { numbers, mixed, long_shared };

  RandomRecords(std::mt19937_64& random, Keys keys, std::uint64_t key_count)
      : random_(random), keys_(keys), key_count_(key_count) {}

  std::string key() {
    const std::uint64_t hot_keys = key_count_ / 40 + 1;
    return key_number(random_() % 4 != 0 ? random_() % hot_keys * 40 : random_() % key_count_);
  }

  std::string key_number(std::uint64_t n) const {
    if (keys_ == Keys::numbers) return number_key(n);
    if (keys_ == Keys::long_shared) {
      return std::string(max_key_bytes - 8 - n % 3 * 300, static_cast<char>('a' + n % 5)) +
             number_key(n);
    }
    std::mt19937_64 shape(n);
    const std::size_t lengths[] = {0, 1, 3, 4, 5, 9, 36, 40, 200, max_key_bytes};
    std::string key(lengths[shape() % 8 == 0 ? shape() % 10 : 2 + shape() % 6], 0);
    for (char& byte : key) byte = "\x00\x01\x7f\x80\xff"[shape() % 5];
    return key;
  }

  std::string value() {
    const unsigned kind = random_() % 200;
    const std::size_t limit = kind == 0   ? 60000
                              : kind < 5  ? 5000
                              : kind < 15 ? 1100
                              : kind < 30 ? 2
                                          : 90;
    std::string value(random_() % limit, static_cast<char>(random_()));
    for (std::size_t at = 0; at < value.size(); at += 1 + at / 8)
      value[at] = static_cast<char>(random_());
    return value;
  }

 private:
  std::mt19937_64& random_;
  Keys keys_;
  std::uint64_t key_count_;
};

}  // namespace belga::test
