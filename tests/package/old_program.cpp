// Compiled with the headers of release 0.1, it makes each call that src/release_0_1 has a twin of.
#include <array>
#include <belga/advice.hpp>
#include <belga/records.hpp>
#include <iostream>

namespace {

// A struct whose padding, and the memory after it, make no valid value of any later option.
template <typename Struct>
class Poisoned {
 public:
  Poisoned() {
    bytes_.fill(0xab);
    made_ = new (bytes_.data()) Struct;
  }
  ~Poisoned() { made_->~Struct(); }
  Struct& operator*() { return *made_; }
  Struct* operator->() { return made_; }

 private:
  alignas(Struct) std::array<unsigned char, sizeof(Struct) + 256> bytes_;
  Struct* made_;
};

struct DerivedDb : belga::Db {
  using Db::Db;
};

void use_the_store() {
  Poisoned<belga::Options> options;
  options->page_bytes = 8192;
  options->max_log_bytes = 1 << 24;
  belga::validate(*options);
  Poisoned<belga::TableOptions> compressed;
  compressed->compress = true;
  {
    belga::Db db("old.db", *options);
    db.put("apple", "red");
    std::cout << db.options().page_bytes << ' ' << db.options().max_log_bytes << ' '
              << db.create_table("first", *compressed).is_compressed() << ' '
              << db.transaction().create_table("second", *compressed).is_compressed() << ' ';
  }
  std::cout << DerivedDb("old.db", *options).count() << ' ';
  belga::dump("old.db", *options, {}, [](std::string_view text) { std::cout << text; });
}

void use_traces() {
  const auto trace = belga::trace::Trace::of({.keys = 1000, .requests = 2000});
  Poisoned<belga::ReplayOptions> replay;
  replay->indexes = {"btree"};
  replay->on_result = [](const belga::Figures& row) {
    std::cout << std::get<std::uint64_t>(belga::find_figure(row, "found")->value) << ' ';
  };
  belga::validate(*replay);
  belga::replay(trace, *replay);

  Poisoned<belga::AdviceOptions> advice;
  belga::validate(*advice);
  std::cout << (belga::advise(trace, *advice).conclusions.empty() ? "no advice\n" : "advice\n");
}

}  // namespace

int main() try {
  use_the_store();
  use_traces();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
