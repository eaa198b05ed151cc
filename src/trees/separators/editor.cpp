#include "trees/separators/editor.hpp"

#include "trees/belga_build.hpp"

namespace belga::trees::separators {
namespace {

// The depth of a subtree's root that hangs between the keys around `keys`.
int depth_below_fence(const Node& path, model::Interval keys) {
  const int left = keys.first > 0 ? path.entries[keys.first - 1].note.depth : no_depth;
  const int right = keys.end() < path.size() ? path.entries[keys.end()].note.depth : no_depth;
  return std::max(left, right) + 1;
}

}  // namespace

Editor::Editor(storage::PageSpace& pages, storage::PageId anchor_page)
    : pages_(pages),
      anchor_page_(anchor_page),
      stored_(Anchor::read(pages, anchor_page)),
      anchor_(stored_),
      placement_(pages, anchor_.node_spill),
      tails_(pages, anchor_.tail_spill),
      machine_(placement_, max_children) {
  machine_.set_root(anchor_.root);
}

PathSearch Editor::search(std::string_view key) {
  return PreferredPaths(machine_).search(
      [&](const Node& node) { return model::Position{link_towards(node, key)}; });
}

void Editor::insert(std::string_view separator, storage::PageLink right_leaf) {
  Spot spot = bring_to_root(separator);
  if (spot.is_separator) throw Error(ErrorCode::invalid_argument, "the separator exists already");
  Node& path = spot.path;
  const std::size_t depth = depth_below_fence(path, {spot.index, 0});
  model::verify(depth + 1 < max_children, "a key is deeper than the reference tree is");
  path.entries.insert(path.entries.begin() + spot.index,
                      {Separator(separator, tails_), {static_cast<Depth>(depth)}});
  path.links.insert(path.links.begin() + spot.index + 1, {gap_of(right_leaf)});
  ++anchor_.separators;
  if (depth >= height_limit(anchor_.separators)) rebuild(path, find_scapegoat(path, spot.index));
  finish_update(path);
}

void Editor::erase(std::string_view separator) {
  Spot spot = bring_to_root(separator);
  if (!spot.is_separator) throw Error(ErrorCode::invalid_argument, "there is no such separator");
  model::verify(anchor_.separators > 0, "there are more separators than the anchor says");
  Node& path = spot.path;
  const Node::Entry gone = path.entries[spot.index - 1];
  if (gone.key.view().is_long()) tails_.free(gone.key.view().tail());
  // A deeper successor takes the key's place. Nothing below moves up: depths may skip.
  if (spot.index < path.size()) {
    Depth& successor = path.entries[spot.index].note.depth;
    successor = std::min(successor, gone.note.depth);
  }
  path.entries.erase(path.entries.begin() + spot.index - 1);
  path.links.erase(path.links.begin() + spot.index);
  --anchor_.separators;
  finish_update(path);
}

void Editor::replace(BuildQueue& queue, storage::PageId tail_spill) {
  placement_.set_spill_page(storage::no_page);
  tails_.set_spill_page(tail_spill);
  anchor_.separators = queue.separators();
  anchor_.updates = 0;
  machine_.set_root(build(queue, 0).node);
}

void Editor::finish() {
  anchor_.root = machine_.root();
  anchor_.node_spill = placement_.spill_page();
  anchor_.tail_spill = tails_.spill_page();
  if (anchor_ != stored_) anchor_.write(pages_, anchor_page_);
}

std::size_t Editor::link_towards(const Node& node, std::string_view key) const {
  RecordReader reader(pages_);
  return count_passed(node.size(), [&](std::size_t i) {
    return reader.compare(key, node.entries[i].key.view()) >= 0;
  });
}

Editor::Spot Editor::bring_to_root(std::string_view key) {
  const model::NodeId gap = search(key).gap;
  if (machine_.root().null()) return {{{}, {{gap}}}, 0, false};
  const Node& path = machine_.node();
  const std::size_t index = link_towards(path, key);
  return {path, index,
          index > 0 && RecordReader(pages_).compare(key, path.entries[index - 1].key.view()) == 0};
}

void Editor::finish_update(const Node& path) {
  save_root(path);
  if (++anchor_.updates > update_limit(anchor_.separators)) rebuild_all();
}

void Editor::save_root(const Node& path) {
  const model::NodeId root = machine_.root();
  if (path.size() > 0) {
    machine_.set_root(root.null() ? machine_.nodes().create(path)
                                  : machine_.nodes().save(root, path));
    return;
  }
  if (!root.null()) placement_.free(root);
  machine_.set_root(path.links.front().node);
}

// The ancestors of the newest key are the rest of its path, and the subtree of each is an interval
// of the path with all that hangs from it. Counting them costs no more than the rebuild.
model::Interval Editor::find_scapegoat(const Node& path, std::size_t newest) const {
  const int bottom = path.entries[newest].note.depth;
  model::Interval keys{newest, 1};
  for (std::uint64_t size = 1; keys.count < path.size(); ++keys.count) {
    const int top = depth_below_fence(path, keys);
    if (bottom - top >= static_cast<int>(height_limit(size))) break;
    const bool parent_is_left =
        keys.first > 0 && path.entries[keys.first - 1].note.depth == top - 1;
    size += 1 + count_below(path.links[parent_is_left ? --keys.first : keys.end() + 1]);
  }
  return keys;
}

std::uint64_t Editor::count_below(const Node::Link& link) const {
  Traversal traversal{machine_.nodes(), anchor_.separators};
  traversal.visit(link.node);
  return anchor_.separators - traversal.budget;
}

void Editor::rebuild(Node& path, model::Interval keys) {
  const int depth = depth_below_fence(path, keys);
  Node subtree;
  path.extract(keys, subtree, {});
  BuildQueue queue(pages_);
  draining_into(queue).visit(subtree);
  path.links[keys.first] = build(queue, depth);
}

// Tails are rewritten too, so that those of neighbours share full pages again.
void Editor::rebuild_all() {
  BuildQueue queue(pages_);
  model::PackedPlacement new_tails(pages_);
  Traversal traversal = draining_into(queue);
  traversal.on_separator = [&](const Node::Entry& entry) {
    const SeparatorView old = entry.key.view();
    if (!old.is_long()) return queue.push(entry.key);
    const std::string text = RecordReader(pages_).text_of(old);
    tails_.free(old.tail());
    queue.push(Separator(text, new_tails));
  };
  traversal.visit(machine_.root());
  replace(queue, new_tails.spill_page());
}

Traversal Editor::draining_into(BuildQueue& queue) {
  return {.nodes = machine_.nodes(),
          .budget = anchor_.separators,
          .on_node = [this](model::NodeId id) { placement_.free(id); },
          .on_leaf = [&queue](storage::PageLink leaf) { queue.push(leaf); },
          .on_separator = [&queue](const Node::Entry& entry) { queue.push(entry.key); }};
}

Node::Link Editor::build(BuildQueue& queue, Depth depth) {
  placement_.begin_build(NodeBytes::separators_at(1) - NodeBytes::separators_at(0) +
                         queue.mean_stored_bytes());
  return BelgaBuilder(machine_.nodes(), max_children, queue).build(queue.separators(), depth);
}

}  // namespace belga::trees::separators
