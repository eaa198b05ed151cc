#include "replay/draw/steps.hpp"

#include <algorithm>

#include "lab/access.hpp"
#include "replay/draw/steps_page.hpp"
#include "replay/markup.hpp"
#include "trace/text.hpp"

namespace belga::replayer {
namespace {

using Picture = std::vector<trees::NodeView>;  // In preorder.

template <typename Items, typename Show>
std::string script_array(const Items& items, const Show& show) {
  std::vector<std::string> parts;
  parts.reserve(items.size());
  for (const auto& item : items) parts.push_back(show(item));
  return "[" + trace::join(parts, ",") + "]";
}

std::string script_numbers(const std::vector<trees::Key>& numbers) {
  return script_array(numbers, [](trees::Key number) { return std::to_string(number); });
}

std::string script_picture(const Picture& picture) {
  return script_array(picture, [](const trees::NodeView& node) {
    return "[" + std::to_string(node.parent) + "," + std::to_string(node.level) + "," +
           std::to_string(node.marked) + "," + std::to_string(node.at_pointer) + "," +
           std::to_string(node.low + node.high) + "," + script_numbers(node.keys) + "]";
  });
}

// For each key from 0, its parent, and then the top of its preferred path.
std::string script_reference(const ReferencePaths& reference, trees::Key keys) {
  std::vector<trees::Key> parents(keys + 1), tops(keys + 1);
  for (trees::Key key = 1; key <= keys; ++key) {
    parents[key] = reference[key].parent;
    tops[key] = reference.top_of_path(key);
  }
  return "[" + script_numbers(parents) + "," + script_numbers(tops) + "]";
}

// Takes a picture after each operation, and says in words what happened.
class StepRecorder final : private model::Observer {
 public:
  // `way` has the names of the keys above the one sought in the reference tree, by their depth.
  StepRecorder(trees::SearchTree& tree, const std::vector<std::string>& names,
               std::vector<std::string> way)
      : tree_(tree), names_(names), way_(std::move(way)) {
    add_still("Before the search.");
    tree_.observe(this);
  }
  ~StepRecorder() override { tree_.observe(nullptr); }
  StepRecorder(const StepRecorder&) = delete;
  StepRecorder& operator=(const StepRecorder&) = delete;

  // A step that is no operation, and shows no pointer.
  void add_still(const std::string& caption) {
    Picture picture = take_picture();
    for (trees::NodeView& node : picture) node.at_pointer = false;
    add(std::move(picture), caption);
  }

  const std::string& captions() const { return captions_; }  // As items of a list.
  std::string pictures() const { return "[" + trace::join(pictures_, ",\n") + "]"; }

  std::string procedures() const {
    return script_array(procedures_, [](const Run& run) {
      return "[" + std::to_string(run.first_step) + "," + std::to_string(run.end_step) + "," +
             std::to_string(run.nesting) + ",'" + run.name + "','" + as_markup_text(run.purpose) +
             "']";
    });
  }

 private:
  // The steps of one procedure.
  struct Run {
    std::string name;
    std::string purpose;
    std::size_t first_step = 0;
    std::size_t end_step = 0;
    std::size_t nesting = 0;
  };

  void begin(model::Procedure procedure, int depth) override {
    Run& run = procedures_.emplace_back(words_for(procedure, depth));
    run.first_step = pictures_.size();
    run.nesting = open_.size();
    open_.push_back(procedures_.size() - 1);
  }
  void end() override {
    procedures_[open_.back()].end_step = pictures_.size();
    open_.pop_back();
  }

  Run words_for(model::Procedure procedure, int depth) const {
    const std::string key = static_cast<std::size_t>(depth) < way_.size() ? way_[depth] : "a key";
    const std::string cut = "the keys deeper than " + std::to_string(depth) + " leave the path";
    const std::string merge = "the path of the new preferred child joins the one at the root";
    switch (procedure) {
      case model::Procedure::path_switch:
        return {"Switch",
                key + ", at depth " + std::to_string(depth) + ", now prefers its other child"};
      case model::Procedure::cut:
        return {"Cut", cut + ", and hang below a marked link"};
      case model::Procedure::merge:
        return {"Merge", merge + ", so its link loses the mark"};
      case model::Procedure::cut_and_merge:
        return {"Cut and merge", "in one rotation, " + cut + ", and " + merge};
      case model::Procedure::split:
        return {
            "Split",
            open_.size() == 1
                ? key + " rises alone to the root, with the rest of its path on either side"
                : "the nearest key that stays rises, so that all deeper ones are below one link"};
      case model::Procedure::concatenate:
        break;
    }
    return {"Concatenate", "the key and the trees on its two sides become one balanced tree again"};
  }

  void on(const model::Operation& operation) override {
    Picture picture = take_picture();
    const std::string caption = describe(operation, picture) + describe_change(picture) + ".";
    add(std::move(picture), caption);
  }

  Picture take_picture() const {
    Picture picture;
    tree_.walk([&](const trees::NodeView& node) { picture.push_back(node); });
    return picture;
  }

  void add(Picture picture, const std::string& caption) {
    captions_ += "<li>" + as_markup_text(caption) + "\n";
    pictures_.push_back(script_picture(picture));
    last_ = std::move(picture);
  }

  std::string name_of(const trees::NodeView& node) const {
    std::vector<std::string> keys;
    keys.reserve(node.keys.size());
    for (const trees::Key key : node.keys) keys.push_back(names_[key]);
    return "[" + trace::join(keys, " ") + "]";
  }

  std::string pointer_in(const Picture& picture) const {
    const auto at = std::ranges::find_if(picture, &trees::NodeView::at_pointer);
    return at == picture.end() ? "which is missing" : name_of(*at);
  }

  std::string describe(const model::Operation& operation, const Picture& after) const {
    using Kind = model::Operation::Kind;
    switch (operation.kind) {
      case Kind::start:
        return "Place the pointer on the root, " + pointer_in(after);
      case Kind::down:
        return "Move down to " + pointer_in(after);
      case Kind::up:
        return "Move up to " + pointer_in(after);
      case Kind::split:
        return "Split " + pointer_in(last_);
      case Kind::join:
        return "Join " + pointer_in(last_) + " with its sibling";
      case Kind::rotate:
        return "Rotate the edge above " + pointer_in(last_);
      case Kind::demote:
        break;
    }
    return "Demote keys of " + pointer_in(last_) + " to a new child";
  }

  // The nodes whose keys were not one node before. A binary rotation has none.
  std::string describe_change(const Picture& after) const {
    std::vector<std::string> fresh;
    for (const trees::NodeView& node : after) {
      if (std::ranges::count(last_, node.keys, &trees::NodeView::keys) > 0) continue;
      fresh.push_back(name_of(node));
    }
    return fresh.empty() ? "" : ", which makes " + trace::join(fresh, " and ");
  }

  trees::SearchTree& tree_;
  const std::vector<std::string>& names_;
  std::vector<std::string> way_;
  std::vector<Run> procedures_;
  std::vector<std::size_t> open_;
  Picture last_;
  std::string captions_;
  std::vector<std::string> pictures_;
};

}  // namespace

std::string draw_steps(const std::string& title, lab::Tree& tree, lab::Key key,
                       std::optional<ReferencePaths> reference,
                       const std::vector<std::string>& names) {
  const lab::Counters before = tree.counters();
  std::vector<std::string> way;
  for (trees::Key at = reference && key < names.size() ? key : 0; at != 0;
       at = (*reference)[at].parent)
    way.insert(way.begin(), names[at]);
  StepRecorder recorder(lab::Access::structure(tree), names, way);
  const bool found = tree.search(key);
  const lab::Counters spent = tree.counters() - before;
  std::string summary =
      "After the search, which took " + trace::count_of(spent.model_cost, "operation");
  if (spent.path_switches > 0)
    summary +=
        " and made " + trace::count_of(spent.path_switches, "change") + " of preferred child";
  recorder.add_still(summary + ".");

  std::string references;
  if (reference) {
    references = script_reference(*reference, names.size() - 1);
    reference->search(key);
    references += "," + script_reference(*reference, names.size() - 1);
  }
  const std::string heading =
      as_markup_text(title + ": a search for " + (found ? names[key] : "an absent key"));
  const auto quoted = [](const std::string& name) { return "'" + as_markup_text(name) + "'"; };
  return steps_page_head + ("<title>" + heading + "</title>\n<h1>" + heading + "</h1>\n") +
         steps_page_controls + "<ol start=\"0\">\n" + recorder.captions() +
         "</ol>\n<script>\nconst names = " + script_array(names, quoted) +
         ";\nconst sought = " + std::to_string(found ? key : 0) + ";\nconst references = [" +
         references + "];\nconst procedures = " + recorder.procedures() +
         ";\nconst pictures = " + recorder.pictures() + ";\n" + steps_page_script +
         "</script>\n</html>\n";
}

}  // namespace belga::replayer
