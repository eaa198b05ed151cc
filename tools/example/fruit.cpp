#include <belga/db.hpp>
#include <iostream>

int main() try {
  belga::Db db("fruit.db");
  db.put("apple", "red");  // Durable once it returns.

  belga::WriteBatch batch;  // All or nothing.
  batch.put("apricot", "orange");
  batch.put("banana", "yellow");
  db.write(batch);

  std::cout << db.get("banana").value_or("unknown") << '\n';
  for (auto [key, value] : db.scan(belga::Range::prefix("ap"))) {
    std::cout << key << " is " << value << '\n';
  }
} catch (const belga::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
