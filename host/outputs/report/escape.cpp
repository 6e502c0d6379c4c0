#include "outputs/report/escape.hpp"

#include <fmt/core.h>

#include <cstdint>

#include "support/text/unicode.hpp"

namespace laxity::report {
namespace {

struct Character {
  std::uint32_t code;
  std::string_view bytes;
};

Character take_character(std::string_view& text) {
  const std::string_view whole = text;
  const auto code = text::take_code_point(text);
  return code ? Character{*code, whole.substr(0, whole.size() - text.size())} : Character{0xfffd, "\uFFFD"};
}

void append_printable(std::string& out, const Character& character) {
  const std::uint32_t code = character.code;
  if (code < 0x20 || (code >= 0x7f && code < 0xa0)) {
    out += fmt::format("\\x{:02x}", code);
  } else if ((code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069) || code == 0xfffe ||
             code == 0xffff) {
    out += fmt::format("\\u{:04x}", code);
  } else {
    out += character.bytes;
  }
}

const char* entity(std::uint32_t code) {
  switch (code) {
    case '&':
      return "&amp;";
    case '<':
      return "&lt;";
    case '>':
      return "&gt;";
    case '"':
      return "&quot;";
    case '\'':
      return "&#39;";
    default:
      return nullptr;
  }
}

}  // namespace

std::string printable(std::string_view text) {
  std::string out;
  while (!text.empty()) append_printable(out, take_character(text));
  return out;
}

std::string escape_markup(std::string_view text) {
  std::string out;
  out.reserve(text.size());
  while (!text.empty()) {
    const Character character = take_character(text);
    if (const char* const name = entity(character.code)) {
      out += name;
    } else if (character.code == '\n') {
      out += '\n';
    } else {
      append_printable(out, character);
    }
  }
  return out;
}

std::string escape_markdown(std::string_view text) {
  const std::string plain = printable(text);
  std::string out;
  for (std::size_t at = 0; at < plain.size(); ++at) {
    const char letter = plain[at];
    if (letter == '&' || letter == '<' || letter == '>') {
      out += entity(static_cast<std::uint32_t>(letter));
      continue;
    }
    const bool starts_link =
        plain.compare(at, 2, ":/") == 0 || (letter == '.' && std::string_view(out).ends_with("www"));
    const bool starts_block = at == 0 && (letter == '-' || letter == '+');
    if (starts_link || starts_block || std::string_view("\\`*_[]|#~$@!").find(letter) != std::string::npos) {
      out += '\\';
    }
    out += letter;
  }
  return out;
}

std::string csv_cell(std::string_view text) {
  // Spreadsheets trim a cell before they look at its first character.
  const std::size_t first = text.find_first_not_of(' ');
  const bool formula =
      first != std::string::npos && std::string_view("=+-@\t\r\n").find(text[first]) != std::string::npos;
  const bool quoted = text.find_first_of(",;\"\t\r\n") != std::string::npos;
  std::string out = quoted ? "\"" : "";
  if (formula) out += '\'';
  while (!text.empty()) {
    const Character character = take_character(text);
    if (character.code == '"') out += '"';
    if (character.code == '\t' || character.code == '\r' || character.code == '\n') {
      out += character.bytes;
    } else {
      append_printable(out, character);
    }
  }
  return quoted ? out + '"' : out;
}

std::string escape_link(std::string_view path) {
  std::string out;
  for (const char letter : path) {
    const bool plain = (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') ||
                       (letter >= '-' && letter <= '9') || letter == '_';
    out += plain ? std::string(1, letter) : fmt::format("%{:02X}", static_cast<unsigned char>(letter));
  }
  return out;
}

void append_json_string(std::string& out, std::string_view text) {
  out += '"';
  while (!text.empty()) {
    const Character character = take_character(text);
    if (character.code == '"' || character.code == '\\') out += '\\';
    if (character.code < 0x20 || (character.code >= 0x7f && character.code < 0xa0)) {
      out += fmt::format("\\u{:04x}", character.code);
    } else {
      out += character.bytes;
    }
  }
  out += '"';
}

}  // namespace laxity::report
