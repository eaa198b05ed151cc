#pragma once

#include "store/buffer/net_changes.hpp"
#include "store/upkeep/compressor.hpp"
#include "store/upkeep/deadline_sample.hpp"

namespace belga::store {

// Takes changes into the tree. Every call needs the data file's lock.
class Applier {
 public:
  Applier(DataFile& file, Tree& tree, const KeySpace& keys, Catalog& catalog,
          Compressor& compressor)
      : file_(file), tree_(tree), keys_(keys), catalog_(catalog), compressor_(compressor) {}

  // These two are for writes that have been acknowledged, which must be kept even if their leaf or
  // a run over it is damaged. Each commits a draft of its own.
  void commit_erase(const Range& range);
  // It takes as many of the first writes as make a short step, and returns their number.
  std::size_t commit_some(std::span<const Write> writes);
  // Commits all that neither damage nor a full disk keeps out, and returns the rest as a batch.
  // `free_space` is tried before a change is given up for a full disk.
  std::string commit_what_can_be(const NetChanges& changes,
                                 const std::function<void()>& free_space);
  // Why the last change was given up.
  const std::optional<Error>& obstacle() const { return obstacle_; }

  // These add to a draft that the caller commits.
  void apply(Draft& draft, std::string_view batch);
  void train_what_is_due(Draft& draft);

  void commit(Draft& draft);
  // Whether a draft has copied as many pages as one step should. Their originals keep their frames
  // until it is committed, so a larger one would push twigs out of the pool.
  static bool is_full(const Draft& draft);

  // What a recovery with as much memory would have to read.
  std::uint64_t pages_read() const { return pages_read_; }
  void forget_pages_read() { pages_read_ = 0; }
  // Every put into an expiring table adds to these two.
  DeadlineSample& deadlines() { return deadlines_; }
  std::uint64_t expiring_bytes() const { return expiring_bytes_; }

 private:
  template <typename Change>
  void commit_draft(const Change& change);
  std::string_view stored_value(const Draft& draft, TableId table, const Write& put);
  void erase(Draft& draft, const Range& range);
  std::size_t write_some(Draft& draft, std::span<const Write> writes, std::size_t most);
  std::size_t write_stream(Draft& draft, std::span<const Write> writes);
  void write(Draft& draft, std::span<const Write> writes);

  DataFile& file_;
  Tree& tree_;
  const KeySpace& keys_;
  Catalog& catalog_;
  Compressor& compressor_;
  std::size_t fetched_writes_ = 0;  // The leaves of so many of the next writes have been read.
  std::size_t single_writes_ = 0;   // So many of the next are known to begin no stream.
  std::size_t careful_writes_ = 0;  // So many get a draft each, because one of them met damage.
  std::uint64_t pages_read_ = 0;
  DeadlineSample deadlines_;
  std::uint64_t expiring_bytes_ = 0;
  std::optional<Error> obstacle_;
};

}  // namespace belga::store
