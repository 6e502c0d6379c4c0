// libdeflate unpacks runs of equal samples several times faster than zlib, but only a whole member at a
// time. Members too large for that are streamed by libzip.
#include "support/archive/zip_reader.hpp"

#include <fmt/core.h>
#include <libdeflate.h>
#include <sys/mman.h>
#include <zip.h>

#include <algorithm>
#include <cstdlib>
#include <new>

#include "support/base/errors.hpp"

namespace laxity::archive {
namespace {

constexpr std::uint64_t largest_in_memory = std::uint64_t{256} << 20;
// A piece stays in the cache from its CRC to its scan.
constexpr std::uint64_t piece_bytes = 32 << 10;

// Uninitialised, and on huge pages where there are any: page faults would cost more than the unpacking.
class Buffer {
 public:
  std::uint8_t* at_least(std::size_t size) {
    constexpr std::size_t huge_page = 2 << 20;
    if (bytes_ && size <= size_) return bytes_.get();
    size_ = (size / huge_page + 1) * huge_page;
    bytes_.reset();
    bytes_.reset(static_cast<std::uint8_t*>(std::aligned_alloc(huge_page, size_)));
    if (!bytes_) throw std::bad_alloc();
    if (size >= huge_page / 2) madvise(bytes_.get(), size_, MADV_HUGEPAGE);
    return bytes_.get();
  }

 private:
  std::unique_ptr<std::uint8_t, void (*)(void*)> bytes_{nullptr, std::free};
  std::size_t size_ = 0;
};

}  // namespace

struct ZipReader::State {
  [[noreturn]] void fail(std::string_view cause) const {
    throw InputError(place, fmt::format("is damaged in its part '{}': {}", member.name, cause));
  }

  [[noreturn]] void fail_to_open(zip_error_t& error) const {
    const std::string cause = zip_error_strerror(&error);
    zip_error_fini(&error);
    throw InputError(place, "is damaged or cut short: " + cause);
  }

  void read_exactly(std::uint8_t* bytes, std::uint64_t size) const {
    const zip_int64_t count = zip_fread(file.get(), bytes, size);
    if (count < 0) fail(zip_file_strerror(file.get()));
    if (static_cast<std::uint64_t>(count) != size) fail("it is cut short");
  }

  Place place;
  std::unique_ptr<zip_t, void (*)(zip_t*)> archive{nullptr, zip_discard};
  std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file{nullptr, zip_fclose};
  std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> inflater{
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor};
  Buffer packed;
  Buffer unpacked;
  Member member;
  const std::uint8_t* whole = nullptr;  // null while streaming
  std::uint64_t offset = 0;
  std::uint32_t crc = 0;
};

ZipReader::ZipReader(const std::filesystem::path& path) : state_(std::make_unique<State>()) {
  state_->place = {path.string()};
  int code = 0;
  state_->archive.reset(zip_open(path.c_str(), ZIP_RDONLY, &code));
  if (state_->archive) return;
  zip_error_t error;
  zip_error_init_with_code(&error, code);
  state_->fail_to_open(error);
}

ZipReader::ZipReader(std::string_view bytes, const std::string& file_name)
    : state_(std::make_unique<State>()) {
  state_->place = {file_name};
  zip_error_t error;
  zip_error_init(&error);
  zip_source_t* const source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, &error);
  if (source) state_->archive.reset(zip_open_from_source(source, ZIP_RDONLY, &error));
  if (state_->archive) return;
  zip_source_free(source);
  state_->fail_to_open(error);
}

ZipReader::~ZipReader() = default;

std::uint64_t ZipReader::member_count() const {
  return static_cast<std::uint64_t>(zip_get_num_entries(state_->archive.get(), 0));
}

std::string ZipReader::name(std::uint64_t index) const {
  const char* const text = zip_get_name(state_->archive.get(), index, 0);
  return text ? text : "";
}

std::optional<ZipReader::Member> ZipReader::find(const std::string& name) const {
  zip_stat_t facts;
  if (zip_stat(state_->archive.get(), name.c_str(), 0, &facts) != 0) return std::nullopt;
  return Member{
      name, facts.index, facts.size, facts.comp_size, facts.crc, facts.comp_method == ZIP_CM_DEFLATE};
}

void ZipReader::open(const Member& member) {
  State& state = *state_;
  state.member = member;
  state.offset = 0;
  state.crc = 0;
  state.whole = nullptr;
  const bool at_once = member.deflated && std::max(member.size, member.packed_size) <= largest_in_memory;
  state.file.reset(zip_fopen_index(state.archive.get(), member.index, at_once ? ZIP_FL_COMPRESSED : 0));
  if (!state.file) state.fail(zip_strerror(state.archive.get()));
  if (!at_once) return;

  std::uint8_t* const packed = state.packed.at_least(member.packed_size);
  std::uint8_t* const unpacked = state.unpacked.at_least(member.size);
  state.read_exactly(packed, member.packed_size);
  if (libdeflate_deflate_decompress(state.inflater.get(), packed, member.packed_size, unpacked, member.size,
                                    nullptr) != LIBDEFLATE_SUCCESS) {
    state.fail("it does not unpack to its stated size");
  }
  state.whole = unpacked;
}

std::span<const std::uint8_t> ZipReader::next() {
  State& state = *state_;
  const std::uint64_t size = std::min(piece_bytes, state.member.size - state.offset);
  if (size == 0) {
    if (state.crc != state.member.crc) state.fail("its checksum is wrong");
    return {};
  }
  if (!state.whole) state.read_exactly(state.unpacked.at_least(size), size);
  const std::uint8_t* const piece = state.whole ? state.whole + state.offset : state.unpacked.at_least(size);
  state.offset += size;
  state.crc = libdeflate_crc32(state.crc, piece, size);
  return {piece, size};
}

std::string ZipReader::read_whole(const Member& member) {
  std::string bytes;
  open(member);
  for (auto piece = next(); !piece.empty(); piece = next())
    bytes.append(reinterpret_cast<const char*>(piece.data()), piece.size());
  return bytes;
}

}  // namespace laxity::archive
