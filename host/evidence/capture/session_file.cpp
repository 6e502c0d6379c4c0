#include "evidence/capture/session_file.hpp"

#include <fmt/core.h>

#include "support/text/lines.hpp"
#include "support/text/words.hpp"

namespace laxity::capture {
namespace {

constexpr std::uint64_t largest_key_file = 1 << 20;

// GLib's key files write \s for a leading space, and double a backslash.
std::string unescaped(std::string_view value) {
  std::string text;
  for (std::size_t n = 0; n < value.size(); ++n) {
    const std::size_t escape = value[n] == '\\' && n + 1 < value.size()
                                   ? std::string_view("snrt\\").find(value[n + 1])
                                   : std::string_view::npos;
    text += escape == std::string_view::npos ? value[n] : " \n\r\t\\"[escape];
    if (escape != std::string_view::npos) ++n;
  }
  return text;
}

}  // namespace

SessionKeys read_session_keys(archive::ZipReader& zip, const std::string& name, std::string_view heading,
                              const Place& place) {
  const auto member = zip.find(name);
  if (!member) {
    throw InputError(place,
                     "is a ZIP archive, but no sigrok session, which has a part 'metadata', and no DSView "
                     "session, which has a part 'header'. Export it as CSV or VCD");
  }
  if (member->size > largest_key_file) {
    throw InputError(place, fmt::format("has metadata larger than the limit of {} bytes", largest_key_file));
  }
  const std::string bytes = zip.read_whole(*member);
  SessionKeys keys;
  bool wanted = false;
  for (text::LineReader lines(bytes, place.file); const auto raw = lines.next();) {
    const std::string_view line = text::trim(*raw);
    if (line.starts_with('[')) wanted = text::fold(line).starts_with(heading);
    const std::size_t equals = line.find('=');
    if (!wanted || equals == std::string_view::npos || line.starts_with('#')) continue;
    const std::string key = text::fold(line.substr(0, equals));
    if (!keys.emplace(key, unescaped(text::trim(line.substr(equals + 1)))).second) {
      throw InputError(
          place, fmt::format("has {} twice in its metadata; save one device to a file", text::quote(key)));
    }
  }
  return keys;
}

}  // namespace laxity::capture
