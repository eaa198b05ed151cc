#include "store/tree/bulk_builder.hpp"

#include "storage/write_behind.hpp"
#include "store/tree/leaves.hpp"
#include "store/tree/node_writer.hpp"

namespace belga::store {
namespace {

class LeafStream {
 public:
  LeafStream(Draft& draft, const RecordSource& records)
      : draft_(draft), pages_(draft.pages()), records_(records) {
    advance();
  }

  bool next(std::string& separator, Link& leaf) {
    if (!pending_ && leaves_ > 0) {
      write_behind_.wait();
      return false;
    }
    if (leaves_ > 0) separator = shortest_separator(items_.back().key, pending_->key);
    take_records();
    leaf = write_leaf(draft_, LeafUse::records, items_);
    ++leaves_;
    write_behind_.add(leaf.page);
    return true;
  }

 private:
  void advance() {
    const std::optional<Record> record = records_();
    pending_.reset();
    if (record) pending_ = leaf_item(draft_, record->key, record->value, reference_);
  }

  // Takes records until the next would not fit.
  void take_records() {
    items_.clear();
    arena_.reset();
    for (GrowingNode node; pending_; advance()) {
      items_.push_back({arena_.keep(pending_->key), arena_.keep(pending_->payload), pending_->tag});
      if (node.grow_to(items_) > pages_.body_bytes()) return items_.pop_back();
    }
  }

  Draft& draft_;
  const Pages& pages_;
  const RecordSource& records_;
  std::optional<Item> pending_;
  std::string reference_;
  Items items_;
  Arena arena_;
  std::size_t leaves_ = 0;
  storage::WriteBehind write_behind_{pages_.pool()};
};

}  // namespace

void build_tree(Draft& draft, const Directory& directory, const RecordSource& records) {
  LeafStream stream(draft, records);
  directory.build(draft,
                  [&](std::string& separator, Link& leaf) { return stream.next(separator, leaf); });
}

}  // namespace belga::store
