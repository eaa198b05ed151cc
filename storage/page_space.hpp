#pragma once

#include "storage/pin.hpp"

namespace belga::storage {

struct NewPage {
  PageId id;
  Pin pin;  // Zeroed and writable.
};

// Pages with stable ids, as trees see them: the laboratory's block manager or a store transaction.
// Hold at most three pins. Drop every pin on a page before calling write or free on it, because
// a store copies a page on its first write.
class PageSpace {
 public:
  virtual ~PageSpace() = default;

  // The bytes of each page that are the caller's.
  virtual std::size_t page_bytes() const = 0;

  virtual Pin read(PageId page) = 0;
  // Only a pin from write or allocate may be written through.
  virtual Pin write(PageId page) = 0;
  virtual NewPage allocate() = 0;
  virtual void free(PageId page) = 0;
};

}  // namespace belga::storage
