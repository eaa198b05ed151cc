#include "cli/load/sort_disk.hpp"

#include <stxxl/bits/io/disk_queued_file.h>
#include <stxxl/bits/mng/block_manager.h>

#include <atomic>
#include <cstdlib>
#include <cstring>

#include "belga/error.hpp"
#include "cli/load/scratch.hpp"

namespace belga::cli {
namespace {

class SortDisk final : public stxxl::disk_queued_file {
 public:
  explicit SortDisk(const std::filesystem::path& directory)
      : disk_queued_file(0, 0), file_(directory) {}

  // Called by STXXL's one I/O thread.
  void serve(void* buffer, offset_type offset, size_type bytes,
             stxxl::request::request_type type) override {
    const std::span block(static_cast<char*>(buffer), bytes);
    const bool reading = type == stxxl::request::READ;
    try {
      if (!has_failed_)
        return reading ? file_.read(offset, block) : file_.write(offset, {block.data(), bytes});
    } catch (const std::exception&) {
      failure_ = std::current_exception();
      has_failed_ = true;
    }
    if (reading) std::memset(buffer, 0, bytes);
  }

  void require_sound() const {
    try {
      if (has_failed_) std::rethrow_exception(failure_);
    } catch (const Error& error) {
      throw Error(error.code(), error.what() + std::string(" (see --scratch)"));
    }
  }

  // The file grows as it is written.
  void set_size(offset_type bytes) override { bytes_ = bytes; }
  offset_type size() override { return bytes_; }
  void lock() override {}
  const char* io_type() const override { return "belga"; }

 private:
  ScratchFile file_;
  offset_type bytes_ = 0;
  std::exception_ptr failure_;
  std::atomic<bool> has_failed_ = false;
};

SortDisk* sort_disk = nullptr;  // STXXL's block manager owns it.

}  // namespace

// Left alone, STXXL reads a .stxxl file and leaves two logs in the working directory.
void set_up_sort_disk(const std::filesystem::path& directory) {
  if (sort_disk != nullptr) return;
  ::setenv("STXXLLOGFILE", "/dev/null", 1);
  ::setenv("STXXLERRLOGFILE", "/dev/null", 1);
  sort_disk = new SortDisk(directory);
  stxxl::disk_config disk;
  disk.autogrow = true;
  stxxl::config::get_instance()->add_disk(disk);
  stxxl::block_manager::get_instance();
}

void require_sort_disk_sound() { sort_disk->require_sound(); }

}  // namespace belga::cli

// These two take the place of the library's own. Its print_msg prints banners on standard output.
stxxl::file* stxxl::create_file(disk_config& /*config*/, int /*mode*/, int /*disk_allocator_id*/) {
  return belga::cli::sort_disk;
}

void stxxl::print_msg(const char* /*label*/, const std::string& /*msg*/, unsigned /*flags*/) {}
