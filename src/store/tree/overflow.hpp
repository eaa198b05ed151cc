// Values too long for a leaf. The leaf keeps a reference: the value's length (u32), the generation
// of its pages (u64), and their ids (u32 each). Past eight pages it keeps one id instead, of a
// chain of list pages, each holding the next list page's id and then as many ids as fit.
#pragma once

#include "store/file/draft.hpp"

namespace belga::store {

// Returns the reference.
std::string write_overflow(Draft& draft, std::string_view value);
void read_overflow(const Pages& pages, std::string_view reference, std::string& into);
void free_overflow(Draft& draft, std::string_view reference);

std::size_t overflow_length(std::string_view reference);
Generation overflow_generation(std::string_view reference);
// Visits each list page, and the value's pages a list at a time. No page is pinned meanwhile.
void visit_overflow(const Pages& pages, std::string_view reference,
                    const std::function<void(std::span<const PageId>, PageKind)>& visit);

}  // namespace belga::store
