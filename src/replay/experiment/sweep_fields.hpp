#pragma once

#include <algorithm>
#include <nlohmann/json.hpp>

#include "belga/error.hpp"
#include "replay/words.hpp"
#include "trace/escape.hpp"
#include "trace/text.hpp"

namespace belga::replayer {

inline std::string scalar_text(const nlohmann::json& value) {
  if (value.is_structured()) refuse("a single value is needed, not a list or an object");
  return value.is_string() ? value.get<std::string>() : value.dump();
}

// A name of ours, which may be written in any letter case.
inline std::string as_name(const std::string& text) { return trace::lower_case(trace::trim(text)); }

inline std::size_t place_among(const std::vector<std::string>& words, const std::string& word) {
  const auto at = std::find_if(words.begin(), words.end(), [&](const std::string& known) {
    return as_name(known) == as_name(word);
  });
  if (at == words.end()) refuse(trace::excerpt(word) + " is none of " + trace::join(words));
  return at - words.begin();
}

inline bool parse_truth(const std::string& word) {
  return place_among({"false", "true"}, word) == 1;
}

// The fields of an object. A bare value stands for an object with only the field `main`.
class SweepFields {
 public:
  explicit SweepFields(const nlohmann::json& value, const char* main)
      : object_(nlohmann::json::object()) {
    if (!value.is_object()) {
      object_[main] = value;
      return;
    }
    for (const auto& item : value.items()) {
      if (has(item.key())) refuse(trace::excerpt(item.key()) + " is given twice");
      object_[as_name(item.key())] = item.value();
    }
  }

  // A list may be written as its only item.
  template <typename Visit>
  void each(const std::string& name, const Visit& visit) {
    with(name, [&](const nlohmann::json& value) {
      if (!value.is_array()) return visit(value);
      if (value.empty()) refuse("the list is empty");
      for (const nlohmann::json& item : value) visit(item);
    });
  }

  template <typename T, typename Parse>
  void one(const std::string& name, T& target, const Parse& parse) {
    with(name, [&](const nlohmann::json& value) { target = parse(scalar_text(value)); });
  }
  template <typename Text>
  void one(const std::string& name, Text& target) {
    one(name, target, std::identity());
  }

  template <typename T, typename Parse>
  void list(const std::string& name, std::vector<T>& target, const Parse& parse) {
    if (has(name)) target.clear();
    each(name, [&](const nlohmann::json& value) {
      const T item = parse(scalar_text(value));
      if (std::count(target.begin(), target.end(), item) == 0) target.push_back(item);
    });
  }

  bool has(const std::string& name) const { return object_.contains(as_name(name)); }

  void refuse_unknown() const {
    for (const auto& item : object_.items()) place_among(known_, item.key());
  }

 private:
  template <typename Use>
  void with(const std::string& name, const Use& use) {
    known_.push_back(name);
    try {
      if (has(name)) use(object_.at(as_name(name)));
    } catch (const Error& error) {
      throw Error(error.code(), name + ": " + error.what());
    }
  }

  nlohmann::json object_;
  std::vector<std::string> known_;
};

}  // namespace belga::replayer
