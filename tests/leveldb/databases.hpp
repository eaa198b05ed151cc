#pragma once

#include <gmock/gmock.h>
#include <leveldb/db.h>
#include <leveldb/env.h>
#include <leveldb/write_batch.h>

#include <map>

#include "support/files.hpp"

namespace belga::test {

using Database = std::unique_ptr<leveldb::DB>;
using Records = std::map<std::string, std::string>;

inline leveldb::Options on_belga() {
  leveldb::Options options;
  options.create_if_missing = true;
  return options;
}

// An Env of the program's own sends the call to the real LevelDB.
inline leveldb::Options on_leveldb() {
  static leveldb::EnvWrapper own_env(leveldb::Env::Default());
  leveldb::Options options = on_belga();
  options.env = &own_env;
  return options;
}

inline Database open_database(const leveldb::Options& options, const std::string& name) {
  leveldb::DB* db = nullptr;
  const leveldb::Status status = leveldb::DB::Open(options, name, &db);
  if (!status.ok()) throw std::runtime_error(status.ToString());
  return Database(db);
}

inline Records records_of(const Database& db) {
  Records records;
  const std::unique_ptr<leveldb::Iterator> place(db->NewIterator({}));
  for (place->SeekToFirst(); place->Valid(); place->Next())
    records[place->key().ToString()] = place->value().ToString();
  EXPECT_EQ(place->status().ToString(), "OK");
  return records;
}

}  // namespace belga::test
