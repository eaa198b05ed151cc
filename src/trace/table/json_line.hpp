#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "trace/input/input.hpp"

namespace belga::trace {

// One line of JSON, checked in full, as its values in the order in which they are written.
class JsonLine {
 public:
  enum class Kind { string, number, boolean, null, object, array };

  struct Node {
    Kind kind;
    std::string_view name;
    std::string_view text;   // A string's content; of other values, their JSON as written.
    std::string_view token;  // Of a scalar: as it stands in text().
    std::size_t end;         // The node after all that this one holds.
  };

  struct Found {
    std::vector<std::size_t> nodes;
    bool is_list = false;  // The path went through every element of an array.
  };

  explicit JsonLine(const Input& input);
  ~JsonLine();

  void parse(std::string_view line);  // Rejects all but one valid object, which is node 0.
  const std::vector<Node>& nodes() const { return nodes_; }
  std::string_view text() const { return nodes_[0].text; }

  template <typename Visit>
  void for_each_child(std::size_t parent, Visit visit) const {
    for (std::size_t at = parent + 1; at < nodes_[parent].end; at = nodes_[at].end) visit(at);
  }

  // A path is "a.b", "a[0].b" or "a.0.b"; "a[].b" and "a.b" take all elements of an array. Names
  // may hold dots. Their letter case matters only where it makes a difference.
  void find(std::string_view path, Found& found) const;

 private:
  class Parser;

  void follow(std::size_t from, std::string_view path, bool exactly, Found& found) const;
  void follow_elements(std::size_t array, std::string_view path, bool exactly, Found& found) const;

  std::vector<Node> nodes_;
  std::unique_ptr<Parser> parser_;
};

}  // namespace belga::trace
