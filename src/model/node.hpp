#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "storage/page_id.hpp"

namespace belga::model {

// Where a node is stored. A null id has the top bit of its slot set, and its other bits are a
// payload that the model carries along unread.
struct NodeId {
  static constexpr std::uint16_t no_slot = 0xFFFF;

  storage::PageId page = storage::no_page;
  std::uint16_t slot = no_slot;
  std::uint16_t spare = 0;

  bool null() const { return slot > no_slot / 2; }
  friend bool operator==(const NodeId&, const NodeId&) = default;
};

// The note or tag of a tree that needs none. It takes no room on a page.
struct Nothing {
  friend bool operator==(const Nothing&, const Nothing&) = default;
};

enum class Side { left, right };

constexpr Side opposite(Side side) { return side == Side::left ? Side::right : Side::left; }

// A run of keys by position, with the count + 1 links around them.
struct Interval {
  std::size_t first = 0;
  std::size_t count = 0;

  std::size_t end() const { return first + count; }
};

// Where a search stops in a node: at key `index` if found, or else at link `index`.
struct Position {
  std::size_t index = 0;
  bool found = false;
};

// A copy of one node. A Note augments a key and travels with it. A Tag augments a child and lives
// in the parent's link, so that no operation has to read or write all of a node's children.
template <typename KeyType, typename NoteType, typename TagType>
struct Node {
  using Key = KeyType;
  using Note = NoteType;
  using Tag = TagType;

  struct Entry {
    Key key{};
    [[no_unique_address]] Note note{};
  };
  struct Link {
    NodeId node{};
    [[no_unique_address]] Tag tag{};
  };

  std::vector<Entry> entries;
  std::vector<Link> links;  // One more than entries; links[i] is left of entries[i].

  std::size_t size() const { return entries.size(); }

  Position locate(const Key& key) const {
    const auto at = std::partition_point(entries.begin(), entries.end(),
                                         [&](const Entry& entry) { return entry.key < key; });
    return {static_cast<std::size_t>(at - entries.begin()), at != entries.end() && at->key == key};
  }

  // Puts the keys and links of `child` in the place of link `index`.
  void absorb(std::size_t index, const Node& child) {
    entries.insert(entries.begin() + index, child.entries.begin(), child.entries.end());
    links[index] = child.links.front();
    links.insert(links.begin() + index + 1, child.links.begin() + 1, child.links.end());
  }

  // The inverse: moves an interval to `child`, and puts `link` in its place.
  void extract(Interval keys, Node& child, const Link& link) {
    child.entries.assign(entries.begin() + keys.first, entries.begin() + keys.end());
    child.links.assign(links.begin() + keys.first, links.begin() + keys.end() + 1);
    entries.erase(entries.begin() + keys.first, entries.begin() + keys.end());
    links.erase(links.begin() + keys.first, links.begin() + keys.end());
    links[keys.first] = link;
  }
};

}  // namespace belga::model
