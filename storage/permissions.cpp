#include "storage/permissions.hpp"

#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cerrno>

namespace belga::storage {
namespace {

constexpr const char* access_list = "system.posix_acl_access";

// Returns whether the group's bits now mean the same for both files. With an access list they are
// its mask. The copy may have inherited a list from its directory.
bool copy_access_list(const Descriptor& original, const Descriptor& copy) {
  std::array<char, 4096> list{};
  const ssize_t bytes = ::fgetxattr(original.number(), access_list, list.data(), list.size());
  if (bytes >= 0) return ::fsetxattr(copy.number(), access_list, list.data(), bytes, 0) == 0;
  const auto has_none = [] { return errno == ENODATA || errno == EOPNOTSUPP; };
  return has_none() && (::fremovexattr(copy.number(), access_list) == 0 || has_none());
}

}  // namespace

void copy_permissions(const Descriptor& original, const Descriptor& copy) noexcept {
  const std::optional<FileStatus> wanted = status_of(original);
  if (!wanted) return;
  const Access access = wanted->access;
  // Only root may give a file away, but anybody may give it to a group that they are in.
  const bool has_group = ::fchown(copy.number(), access.owner, access.group) == 0 ||
                         ::fchown(copy.number(), static_cast<uid_t>(-1), access.group) == 0;
  unsigned mode = access.mode & DEFFILEMODE;
  if (!has_group || !copy_access_list(original, copy)) {
    const unsigned of_both = mode & mode >> 3 & S_IRWXO;
    mode = (mode & S_IRWXU) | of_both << 3 | of_both;
  }
  ::fchmod(copy.number(), mode);
}

}  // namespace belga::storage
