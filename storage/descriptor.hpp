#pragma once

#include <filesystem>
#include <string>
#include <utility>

namespace belga::storage {

// Throws the Error that stands for an errno value: "cannot ACTION: cause".
[[noreturn]] void throw_system_error(int error_number, const std::string& action);

// An open file descriptor that closes with the object and is not inherited by other programs.
class Descriptor {
 public:
  Descriptor() = default;
  Descriptor(Descriptor&& other) noexcept : number_(other.release()) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  // Empty, with errno set, on failure.
  static Descriptor open(const std::filesystem::path& path, int flags, unsigned mode = 0666);
  // A new file in `directory` with no name.
  static Descriptor unnamed(const std::filesystem::path& directory);
  // A new file named `stem` and a random ending, which is added to `stem`.
  static Descriptor uniquely_named(std::filesystem::path& stem, unsigned mode);

  explicit operator bool() const { return number_ >= 0; }
  int number() const { return number_; }
  int release() { return std::exchange(number_, -1); }

 private:
  explicit Descriptor(int number) : number_(number) {}
  int number_ = -1;
};

}  // namespace belga::storage
