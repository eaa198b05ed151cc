// belga-leveldb converts a database between LevelDB's form and that of libbelga-leveldb.so.
#include <iostream>

#include "as_leveldb/conversion.hpp"

int main(int argc, char** argv) try {
  const std::string action = argc > 1 ? argv[1] : "";
  const bool wants_help = action == "--help" || action == "-h";
  if (wants_help || argc != 3 || (action != "to-belga" && action != "to-leveldb")) {
    (wants_help ? std::cout : std::cerr)
        << "Usage: belga-leveldb to-belga|to-leveldb DIRECTORY\n"
           "Converts a closed database in place, atomically. It needs room for a second copy.\n";
    return wants_help ? 0 : 2;
  }
  const std::optional<std::uint64_t> records = action == "to-belga"
                                                   ? belga::as_leveldb::convert_to_belga(argv[2])
                                                   : belga::as_leveldb::convert_to_leveldb(argv[2]);
  std::cout << argv[2]
            << (records ? ": converted " + std::to_string(*records) + " records\n"
                        : ": it has that form already\n");
} catch (const std::exception& error) {
  std::cerr << "belga-leveldb: " << error.what() << '\n';
  return 2;
}
