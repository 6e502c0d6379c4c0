#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "support/base/errors.hpp"

namespace laxity::sheets {

// Names are given and asked for without their namespace's prefix.
class XmlElement {
 public:
  XmlElement(std::string_view name, std::string_view parent, const char** attributes)
      : name_(name), parent_(parent), attributes_(attributes) {}

  std::string_view name() const { return name_; }
  std::string_view parent() const { return parent_; }
  // Empty if it is not there.
  std::string_view attribute(std::string_view name) const;
  bool flag(std::string_view name) const { return attribute(name) == "1" || attribute(name) == "true"; }

 private:
  std::string_view name_;
  std::string_view parent_;
  const char** attributes_;
};

struct XmlListener {
  std::function<void(const XmlElement&)> opened;
  // With the text since the last tag. False ends the reading.
  std::function<bool(std::string_view name, const std::string& text)> closed;
};

// Throws InputError for bad XML, deep nesting, and a DOCTYPE, which could declare entities.
void read_xml(std::string_view bytes, const Place& place, const XmlListener& listener);

}  // namespace laxity::sheets
