// Preloaded, this uses up LevelDB's allowance of mapped files, so that it reads its tables with
// calls. Mapped tables escape both a program's budget and the kernel's counts.
#include <leveldb/env.h>

namespace {

[[gnu::constructor]] void use_up_mappings() {
  constexpr int allowance = 1000;
  static leveldb::RandomAccessFile* files[allowance];
  for (leveldb::RandomAccessFile*& file : files)
    leveldb::Env::Default()->NewRandomAccessFile("/proc/self/exe", &file);
}

}  // namespace
