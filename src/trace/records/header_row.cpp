#include "trace/records/header_row.hpp"

#include <set>

#include "trace/text.hpp"

namespace belga::trace {
namespace {

// English, and the commonest of German, French, Spanish, Portuguese and Italian.
constexpr std::string_view header_words =
    " account address age amount answer attribute author balance body category city code col color"
    " colour column comment content cost count country customer data date definition description"
    " email entry field file filename hash id identifier index item key kind label language "
    "location"
    " meaning message name note number owner parameter path payload phone price product property"
    " qty quantity question result score setting size sku source status target term text time"
    " timestamp title token total translation type uri url user username uuid val value variable"
    " version word anzahl beschreibung farbe nummer preis schlüssel wert clé couleur nom prix "
    "valeur"
    " chave chiave clave código nombre nome precio valor valore ";

bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }
bool is_lower(char c) { return c >= 'a' && c <= 'z'; }
bool is_letter(char c) { return is_upper(c) || is_lower(c) || (c & 0x80) != 0; }
bool is_mark(char c) { return !is_letter(c) && !is_digit(c) && !contains(" _-#()\"", {&c, 1}); }

template <bool (*Test)(char)>
bool has(std::string_view cell) {
  return std::any_of(cell.begin(), cell.end(), Test);
}

// Its last word counts, as in "Unit price", "user_ids" and "fileName".
bool has_header_word(std::string_view cell) {
  while (!cell.empty() && !is_letter(cell.back())) cell.remove_suffix(1);
  std::size_t start = cell.size();
  while (start > 0 && is_letter(cell[start - 1])) {
    if (is_upper(cell[--start]) && start > 0 && is_lower(cell[start - 1])) break;
  }
  std::string word = " " + lower_case(cell.substr(start));
  if (contains(header_words, word + " ")) return true;
  return word.ends_with('s') && contains(header_words, word.replace(word.size() - 1, 1, " "));
}

bool could_be_a_name(std::string_view cell) {
  constexpr std::size_t most_bytes = 64;
  return cell.empty() || (cell.size() <= most_bytes && has<is_letter>(cell) && !is_digit(cell[0]));
}

class ColumnUnderName {
 public:
  ColumnUnderName(std::span<const Row> rows, std::size_t at) : name_(rows[0][at]) {
    for (const Row& row : rows.subspan(1)) {
      if (!row[at].empty()) cells_.push_back(row[at]);
    }
  }

  bool stands_out() const {
    if (name_.empty()) return false;
    if (has_header_word(name_) && 2 * count(has_header_word) <= cells_.size()) return true;
    if (cells_.size() < 2) return false;
    return only_cells_are(has<is_digit>) || only_cells_are(has<is_mark>) ||
           only_cells_are([](auto cell) { return is_digit(cell[0]); }) ||
           only_cells_are([](auto cell) { return !has<is_lower>(cell); }) ||
           only_name_is([](auto cell) { return is_upper(cell[0]); }) ||
           only_name_is([](auto cell) { return !has<is_lower>(cell); }) ||
           only_name_is([](auto cell) { return cell[0] == '#' || contains(cell, "_"); }) ||
           is_outside_few_choices();
  }

  // As when a sorted table is given a header.
  bool alone_breaks_the_order() const {
    constexpr std::size_t least_cells = 4;
    return cells_.size() >= least_cells && std::is_sorted(cells_.begin(), cells_.end()) &&
           name_ > cells_[0] && !has<is_digit>(name_);
  }

 private:
  using Test = bool (*)(std::string_view);

  std::size_t count(Test test) const { return std::count_if(cells_.begin(), cells_.end(), test); }
  // A tenth of the cells may be "n/a" or the like.
  bool only_cells_are(Test test) const {
    return !test(name_) && 10 * count(test) >= 9 * cells_.size();
  }
  bool only_name_is(Test test) const { return test(name_) && count(test) == 0; }

  // Above "yes" and "no", for instance.
  bool is_outside_few_choices() const {
    const std::set<std::string_view> choices(cells_.begin(), cells_.end());
    return choices.size() * choices.size() < cells_.size() && cells_.size() >= 5 &&
           !choices.contains(name_);
  }

  std::string_view name_;
  std::vector<std::string_view> cells_;
};

}  // namespace

bool starts_with_names(std::span<const Row> rows) {
  if (rows.empty() || !could_be_a_name(rows[0][0]) || !could_be_a_name(rows[0][1])) return false;
  const ColumnUnderName keys(rows, 0);
  return keys.stands_out() || keys.alone_breaks_the_order() ||
         ColumnUnderName(rows, 1).stands_out();
}

}  // namespace belga::trace
