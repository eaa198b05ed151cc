// WiredTiger's B-tree on full 4 KiB pages, without a log or a mapping.
#include <wiredtiger.h>

#include <utility>

#include "worker/peer.hpp"

namespace belga::bench {
namespace {

constexpr const char* table_name = "file:records";
constexpr const char* table_layout =
    "key_format=u,value_format=u,allocation_size=4KB,internal_page_max=4KB,leaf_page_max=4KB,"
    "split_pct=100,prefix_compression=true";

void check(int code) {
  if (code != 0) throw std::runtime_error(wiredtiger_strerror(code));
}

WT_ITEM item(std::string_view bytes) {
  WT_ITEM item{};
  item.data = bytes.data();
  item.size = bytes.size();
  return item;
}

// By default it keeps a fifth of the cache empty, and lets only a twentieth be dirty. With writes
// it needs some room, or eviction stalls.
std::string configuration(const Settings& settings) {
  const std::string eviction = settings.writes ? "eviction_target=90,eviction_trigger=95"
                                               : "eviction_target=95,eviction_trigger=99";
  return "create,mmap=false,eviction_dirty_target=50,eviction_dirty_trigger=80," + eviction +
         ",cache_size=" + std::to_string(settings.memory_bytes) +
         (settings.direct ? ",direct_io=[data]" : "");
}

class TigerPeer final : public Peer {
 public:
  explicit TigerPeer(const Settings& settings) {
    check(wiredtiger_open(settings.directory.c_str(), nullptr, configuration(settings).c_str(),
                          &connection_));
    check(connection_->open_session(connection_, nullptr, nullptr, &session_));
    check(session_->create(session_, table_name, table_layout));
    open_cursor(nullptr);
  }
  ~TigerPeer() override {
    if (connection_ != nullptr) connection_->close(connection_, nullptr);
  }

  void load(const RecordSource& next) override {
    open_cursor("bulk");
    while (const std::optional<Record> record = next()) put(record->key, record->value);
    open_cursor(nullptr);
    check(session_->checkpoint(session_, nullptr));
  }
  bool get(std::string_view key, std::string& value) override {
    const WT_ITEM sought = item(key);
    cursor_->set_key(cursor_, &sought);
    const int code = cursor_->search(cursor_);
    if (code == WT_NOTFOUND) return false;
    check(code);
    WT_ITEM found{};
    check(cursor_->get_value(cursor_, &found));
    value.assign(static_cast<const char*>(found.data), found.size);
    check(cursor_->reset(cursor_));  // Lets its page be evicted.
    return true;
  }
  void put(std::string_view key, std::string_view value) override {
    const WT_ITEM key_item = item(key);
    const WT_ITEM value_item = item(value);
    cursor_->set_key(cursor_, &key_item);
    cursor_->set_value(cursor_, &value_item);
    check(cursor_->insert(cursor_));
  }
  void close() override {
    WT_CONNECTION* closing = std::exchange(connection_, nullptr);
    check(closing->close(closing, nullptr));
  }

 private:
  void open_cursor(const char* mode) {
    if (cursor_ != nullptr) check(cursor_->close(cursor_));
    check(session_->open_cursor(session_, table_name, nullptr, mode, &cursor_));
  }

  WT_CONNECTION* connection_ = nullptr;
  WT_SESSION* session_ = nullptr;
  WT_CURSOR* cursor_ = nullptr;
};

}  // namespace

std::unique_ptr<Peer> open_peer(const Settings& settings) {
  return std::make_unique<TigerPeer>(settings);
}

}  // namespace belga::bench
