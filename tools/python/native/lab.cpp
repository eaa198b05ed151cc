// One tree of the laboratory.
#include "boxed.hpp"
#include "trace_source.hpp"
#include "waiting.hpp"

namespace belga::python {
namespace {

// A tree is for one thread at a time, so they take turns.
class SharedTree {
 public:
  explicit SharedTree(std::shared_ptr<lab::Tree> tree) : tree_(std::move(tree)) {}

  // Calls work(tree, unlocked).
  template <typename Work>
  auto use(const Work& work) {
    turn_.take(Turn::Kind::alone, [this] {
      if (!tree_) refuse("the tree is closed");
    });
    const Finally give_back([this] { turn_.give_back(); });
    const std::shared_ptr<lab::Tree> tree = tree_;  // It outlives a close in the meantime.
    return without_gil([&](const Unlocked& unlocked) { return work(*tree, unlocked); });
  }
  void close() { tree_.reset(); }

 private:
  std::shared_ptr<lab::Tree> tree_;
  Turn turn_;
};

template <typename Work>
auto with_tree(py::handle self, const Work& work) {
  return Boxed<SharedTree>::in_checked(self).use(
      [&](lab::Tree& tree, const Unlocked&) { return work(tree); });
}

trace::Trace read_searches(py::object searches, py::handle warn, const py::dict& reading) {
  Keywords keywords(reading);
  TraceSource source(std::move(searches), warn, keywords);
  keywords.finish(source.description());
  source.options.key_type = trace::KeyType::u64;
  return source.read();
}

template <typename Visit>
void visit_keys(const trace::Trace& trace, const Unlocked& unlocked, const Visit& visit) {
  auto interruptions = unlocked.interruptions();
  trace.play([&](std::span<const trace::Request> batch) {
    interruptions();
    for (const trace::Request& request : batch) visit(request.number);
  });
}

void build_tree(py::handle self, py::handle warn, const py::dict& given) {
  Keywords keywords(given);
  const std::string name = as_name(keywords.take("name"));
  lab::Options options;
  keywords.take("keys", options.keys, as_count);
  keywords.take("page_size", options.page_bytes, as_size);
  if (options.page_bytes != 0) options.B = largest_fitting_B;
  keywords.take("B", options.B, as_B);
  keywords.take("frames", options.frames, as_count);
  keywords.take("device", options.device, as_one_of<lab::Device>(device_names));
  keywords.take("scratch", options.scratch_directory, as_path);
  keywords.take("seed", options.seed, as_count);
  take_tuning(keywords, options);
  const py::object future = keywords.take("future");
  keywords.finish("of a tree");
  if (options.B == largest_fitting_B) {
    if (options.page_bytes == 0) refuse("a B of max needs a page size, such as page_size=512");
    options.B = lab::largest_B(name, options.page_bytes);
  }

  std::optional<trace::Trace> searches;
  if (!future.is_none()) searches = read_searches(future, warn, {});
  Boxed<SharedTree>::fill(self, without_gil([&](const Unlocked& unlocked) {
                            std::vector<lab::Key> keys;
                            if (searches)
                              visit_keys(*searches, unlocked,
                                         [&](lab::Key key) { keys.push_back(key); });
                            options.future = keys;
                            options.while_building = unlocked.interruptions();
                            return std::make_shared<lab::Tree>(name, options);
                          }));
}

std::uint64_t search_all(py::handle self, py::handle warn, py::object searches,
                         const py::dict& reading) {
  SharedTree& shared = Boxed<SharedTree>::in_checked(self);
  const trace::Trace trace = read_searches(std::move(searches), warn, reading);
  return shared.use([&](lab::Tree& tree, const Unlocked& unlocked) {
    std::uint64_t found = 0;
    visit_keys(trace, unlocked, [&](lab::Key key) { found += tree.search(key) ? 1 : 0; });
    return found;
  });
}

template <lab::Counters (lab::Tree::*count)() const>
py::dict counters(py::handle self) {
  const lab::Counters counted = with_tree(self, std::mem_fn(count));
  return to_dict({{"reads", counted.reads},
                  {"writes", counted.writes},
                  {"model_cost", counted.model_cost},
                  {"path_switches", counted.path_switches}});
}

Figures tree_facts(const lab::Tree& tree) {
  const lab::Options& options = tree.options();
  Figures row{{"keys", options.keys},
              {"B", options.B},
              {"page_size", options.page_bytes},
              {"frames", options.frames},
              {"device", device_names.at(static_cast<std::size_t>(options.device))},
              {"file_bytes", tree.file_bytes()},
              {"dirty_pages", tree.dirty_pages()}};
  if (options.static_levels && options.fanout) {
    row.push_back({"static_levels", *options.static_levels});
    row.push_back({"switch_probability", options.switch_probability});
    row.push_back({"fanout", *options.fanout});
  }
  return row;
}

py::list list_trees() {
  py::list rows;
  for (const lab::TreeInfo& tree : lab::trees()) {
    py::dict row = to_dict({{"name", tree.name}, {"summary", tree.summary}});
    row["binary"] = tree.binary;
    row["switches_paths"] = tree.switches_paths;
    row["offline"] = tree.offline;
    rows.append(row);
  }
  return rows;
}

}  // namespace

void add_lab(py::module_& module) {
  module.attr("Tree") = Boxed<SharedTree>::define("belga._belga.Tree", Py_TPFLAGS_BASETYPE, {});
  module.def("trees", &list_trees);
  module.def("build_tree", &build_tree);
  module.def("search", [](py::handle self, py::handle key) {
    return with_tree(self,
                     [sought = as_number(key)](lab::Tree& tree) { return tree.search(sought); });
  });
  module.def("search_all", &search_all);
  module.def("flush", [](py::handle self) { with_tree(self, std::mem_fn(&lab::Tree::flush)); });
  module.def("check_tree",
             [](py::handle self) { with_tree(self, std::mem_fn(&lab::Tree::check)); });
  module.def("counters", &counters<&lab::Tree::counters>);
  module.def("build_counters", &counters<&lab::Tree::build_counters>);
  module.def("describe_tree", [](py::handle self) { return to_dict(with_tree(self, tree_facts)); });
  module.def("close_tree", [](py::handle self) { Boxed<SharedTree>::in_checked(self).close(); });
}

}  // namespace belga::python
