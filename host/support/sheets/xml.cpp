#include "support/sheets/xml.hpp"

#include <expat.h>
#include <fmt/core.h>

#include <climits>
#include <exception>
#include <memory>
#include <vector>

#include "support/base/assert.hpp"

namespace laxity::sheets {
namespace {

constexpr std::size_t max_xml_depth = 64;

std::string_view local_name(std::string_view name) { return name.substr(name.rfind(':') + 1); }

struct XmlReading {
  // Exceptions must not pass through expat's C frames.
  template <typename Step>
  static void guarded(void* data, Step step) {
    auto& reading = *static_cast<XmlReading*>(data);
    if (reading.stopped) return;
    try {
      reading.stopped = !step(reading);
    } catch (...) {
      reading.failure = std::current_exception();
      reading.stopped = true;
    }
    if (reading.stopped) XML_StopParser(reading.parser, XML_FALSE);
  }

  static void on_start(void* data, const char* name, const char** attributes) {
    guarded(data, [&](XmlReading& reading) {
      if (reading.open.size() > max_xml_depth)
        throw InputError(reading.place, fmt::format("nests deeper than the limit of {}", max_xml_depth));
      reading.text.clear();
      reading.listener.opened({local_name(name), reading.open.back(), attributes});
      reading.open.emplace_back(local_name(name));
      return true;
    });
  }

  static void on_end(void* data, const char* name) {
    guarded(data, [&](XmlReading& reading) {
      reading.open.pop_back();
      const bool more = !reading.listener.closed || reading.listener.closed(local_name(name), reading.text);
      reading.text.clear();
      return more;
    });
  }

  static void on_text(void* data, const char* text, int size) {
    guarded(data, [&](XmlReading& reading) {
      reading.text.append(text, static_cast<std::size_t>(size));
      return true;
    });
  }

  static void on_doctype(void* data, const char*, const char*, const char*, int) {
    guarded(data, [](XmlReading& reading) -> bool {
      throw InputError(reading.place, "has a DOCTYPE, which no spreadsheet writes");
    });
  }

  XML_Parser parser;
  const Place& place;
  const XmlListener& listener;
  std::vector<std::string> open{""};
  std::string text;
  bool stopped = false;
  std::exception_ptr failure;
};

}  // namespace

std::string_view XmlElement::attribute(std::string_view name) const {
  for (const char** pair = attributes_; *pair; pair += 2) {
    if (local_name(pair[0]) == name && !std::string_view(pair[0]).starts_with("xmlns")) return pair[1];
  }
  return {};
}

void read_xml(std::string_view bytes, const Place& place, const XmlListener& listener) {
  LAXITY_ASSERT(bytes.size() <= INT_MAX);
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate(nullptr),
                                                                       XML_ParserFree);
  if (!parser) throw std::bad_alloc();
  XmlReading reading{parser.get(), place, listener};
  XML_SetUserData(parser.get(), &reading);
  XML_SetElementHandler(parser.get(), XmlReading::on_start, XmlReading::on_end);
  XML_SetCharacterDataHandler(parser.get(), XmlReading::on_text);
  XML_SetStartDoctypeDeclHandler(parser.get(), XmlReading::on_doctype);
  // In one piece: expat scans a token that spans pieces again for each of them.
  const XML_Status status = XML_Parse(parser.get(), bytes.data(), static_cast<int>(bytes.size()), XML_TRUE);
  if (reading.failure) std::rethrow_exception(reading.failure);
  if (status == XML_STATUS_OK || reading.stopped) return;
  throw InputError(place, fmt::format("is damaged: {}", XML_ErrorString(XML_GetErrorCode(parser.get()))));
}

}  // namespace laxity::sheets
