// An array that may outgrow memory. It keeps a few pages, and the others go to a temporary file, so it is
// fast for access that moves along.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <type_traits>
#include <vector>

#include "support/base/assert.hpp"
#include "support/base/descriptor.hpp"

namespace laxity {

// Has no name, and is made at the first write. Failures throw WriteError.
class SpoolFile {
 public:
  void write(std::size_t offset, std::span<const std::byte> bytes);
  void read(std::size_t offset, std::span<std::byte> bytes) const;

 private:
  Descriptor file_;
};

template <typename Value>
class Spool {
  static_assert(std::is_trivially_copyable_v<Value>);

 public:
  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }

  Value operator[](std::size_t at) const {
    LAXITY_ASSERT(at < size_);
    return page_of(at).values[at % page_size];
  }
  Value back() const { return (*this)[size_ - 1]; }
  void set(std::size_t at, const Value& value) {
    LAXITY_ASSERT(at < size_);
    Page& page = page_of(at);
    page.values[at % page_size] = value;
    page.changed = true;
  }
  template <typename Change>
  void change(std::size_t at, Change apply) {
    Value value = (*this)[at];
    apply(value);
    set(at, value);
  }
  void push_back(const Value& value) {
    Page& page = page_of(size_++);
    page.values.push_back(value);
    page.changed = true;
  }

 private:
  static constexpr std::size_t page_size = 512;
  struct Page {
    std::size_t number = 0;
    bool changed = false;
    std::vector<Value> values;
  };

  Page& page_of(std::size_t at) const {
    Page& page = pages_[at / page_size % pages_.size()];
    if (page.number != at / page_size) [[unlikely]] {
      turn(page, at / page_size);
    }
    return page;
  }
  [[gnu::noinline]] void turn(Page& page, std::size_t number) const {
    constexpr std::size_t page_bytes = page_size * sizeof(Value);
    if (page.changed) {
      file_.write(page.number * page_bytes, std::as_bytes(std::span(page.values)));
      stored_ = std::max(stored_, page.number * page_size + page.values.size());
    }
    page.number = number;
    page.changed = false;
    page.values.resize(std::min(page_size, stored_ - std::min(stored_, number * page_size)));
    file_.read(number * page_bytes, std::as_writable_bytes(std::span(page.values)));
  }

  std::size_t size_ = 0;
  mutable std::size_t stored_ = 0;  // no value beyond these is in the file
  mutable std::array<Page, 8> pages_;
  mutable SpoolFile file_;
};

}  // namespace laxity
