#include "replay/draw/graphviz.hpp"

#include <cmath>
#include <sstream>

#include "replay/markup.hpp"
#include "replay/words.hpp"

namespace belga::replayer {
namespace {

using trees::Key;

class Drawing {
 public:
  Drawing(const std::optional<ReferencePaths>& reference, const std::vector<std::string>& names)
      : reference_(reference), names_(names), colours_(names.size(), "white") {
    constexpr double golden_step = 0.381966;  // Keeps the hues of any few neighbours far apart.
    double hue = 0.1;
    for (Key key = 1; reference && key < names.size(); ++key) {
      if (reference->top_of_path(key) != key || (*reference)[key].preferred == 0) continue;
      colours_[key] = fixed(hue, 3) + " 0.45 1.0";
      hue = std::fmod(hue + golden_step, 1);
    }
  }

  std::string finish(const std::string& title, const trees::SearchTree& tree) {
    out_ << "digraph belga {\n"
            "  graph [fontname=Helvetica, nodesep=0.12, ranksep=0.4, color=gray80];\n"
            "  node [fontname=Helvetica, fontsize=12];\n"
            "  edge [arrowhead=none];\n";
    if (reference_) add_reference_tree();
    out_ << "  subgraph cluster_tree {\n    label=<" << as_markup_text(title) << ">;\n"
         << "    node [shape=plain, ordering=out];\n";
    tree.walk([this](const trees::NodeView& node) { add_node(node); });
    out_ << "  }\n}\n";
    return out_.str();
  }

 private:
  const std::string& colour(Key key) const {
    return colours_[reference_ ? reference_->top_of_path(key) : key];
  }
  std::string name(Key key) const {
    // Graphviz expands \N and the like in any label, even where the backslash is a reference.
    std::string doubled;
    for (const char c : trace::printable(names_[key])) doubled.append(c == '\\' ? 2 : 1, c);
    return doubled.empty() ? " " : as_markup_text(doubled);
  }

  void add_reference_tree() {
    out_
        << "  subgraph cluster_reference {\n"
           "    label=\"Reference tree: a colour for each preferred path, white for a lone key\";\n"
           "    node [style=filled, width=0.36, height=0.36, margin=0, ordering=out];\n";
    for (Key key = 1; key < names_.size(); ++key) add_reference_key(key);
    out_ << "  }\n";
  }

  void add_reference_key(Key key) {
    const ReferencePaths::Node& node = (*reference_)[key];
    out_ << "    k" << key << " [label=<" << name(key) << ">, fillcolor=\"" << colour(key)
         << "\"];\n";
    if (node.left == 0 && node.right != 0) {  // Holds an only child to its side.
      out_ << "    gap" << key << " [style=invis, label=\"\", width=0.1];\n"
           << "    k" << key << " -> gap" << key << " [style=invis];\n";
    }
    for (const Key child : {node.left, node.right}) {
      if (child == 0) continue;
      out_ << "    k" << key << " -> k" << child
           << (child == node.preferred ? " [penwidth=2.5];\n" : " [style=dashed, color=gray50];\n");
    }
  }

  void add_node(const trees::NodeView& node) {
    out_ << "    n" << node.number
         << R"( [label=<<table border="0" cellborder="1" cellspacing="0"><tr>)";
    for (std::size_t link = 0; link <= node.keys.size(); ++link) {
      if (node.has_child[link] || node.keys.empty()) {
        out_ << "<td port=\"p" << link << R"(" bgcolor="gray85"></td>)";
      }
      if (link == node.keys.size()) break;
      const Key key = node.keys[link];
      out_ << "<td bgcolor=\"" << colour(key) << "\">" << name(key) << "</td>";
    }
    out_ << "</tr></table>>];\n";
    if (node.level == 0) return;
    out_ << "    n" << node.parent << ":p" << node.index_in_parent << ":s -> n" << node.number
         << (node.marked ? " [style=dashed, color=gray50];\n" : ";\n");
  }

  const std::optional<ReferencePaths>& reference_;
  const std::vector<std::string>& names_;
  std::vector<std::string> colours_;  // By the top key of a path.
  std::ostringstream out_;
};

}  // namespace

std::string draw_trees(const std::string& title, const trees::SearchTree& tree,
                       const std::optional<ReferencePaths>& reference,
                       const std::vector<std::string>& names) {
  return Drawing(reference, names).finish(title, tree);
}

}  // namespace belga::replayer
