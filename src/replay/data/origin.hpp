#pragma once

#include "belga/db.hpp"
#include "belga/figures.hpp"
#include "storage/device.hpp"

namespace belga::replayer {

// The user's own data, from a store or a dump, of which each run gets a copy. It is only read, and
// threads may share it.
class Origin {
 public:
  Origin(const std::filesystem::path& path, const std::filesystem::path& scratch_directory,
         const ProgressHook& progress, const WarningHook& warn);

  const std::string& name() const { return name_; }  // It is fit for a message.
  const Db& db() const { return db_; }
  bool is_store() const { return !file_.empty(); }
  std::vector<std::string> table_names() const;  // The default table's empty one is first.
  std::optional<Reader> table(const std::string& name) const;

  std::uint64_t records() const { return records_; }
  std::uint64_t data_bytes() const { return key_bytes_ + value_bytes_; }
  std::uint64_t mean_value_bytes() const { return records_ == 0 ? 0 : value_bytes_ / records_; }
  std::uint64_t digest() const { return digest_; }
  bool is_compressed() const { return compressed_records_ > records_ / 2; }
  // The table that has the most records. A trace that knows no tables means this one.
  const std::string& main_table() const { return main_table_; }
  bool has_number_keys() const { return has_number_keys_; }  // They are 8 bytes, and no digits.
  const std::vector<std::string>& sample_values() const { return sample_values_; }

  // Whether a run with these options can have the store's file as it is, with its fill and layout.
  bool has_file_for(const Options& options) const;
  void copy_file(storage::Device& to, const std::function<void()>& between_parts) const;

 private:
  void survey(const ProgressHook& progress);
  void sample(std::string_view value);

  std::string name_;
  std::filesystem::path file_;
  std::optional<std::filesystem::file_time_type> closed_at_;  // Nothing if it has a log.
  Db db_;
  std::uint64_t records_ = 0;
  std::uint64_t compressed_records_ = 0;
  std::uint64_t key_bytes_ = 0;
  std::uint64_t value_bytes_ = 0;
  std::uint64_t digest_ = 0;
  std::string main_table_;
  bool has_number_keys_ = true;
  std::vector<std::string> sample_values_;
};

}  // namespace belga::replayer
