#include "bench/emulator/image.hpp"

#include <fmt/core.h>
#include <libelf.h>

#include <memory>

#include "bench/emulator/memory.hpp"
#include "support/base/errors.hpp"
#include "support/base/files.hpp"

namespace laxity::emulator {

std::vector<std::uint8_t> read_flash_image(const std::filesystem::path& elf) {
  const Place place{elf.string()};
  std::string bytes = read_file(elf, 256 << 20);
  [[maybe_unused]] static const unsigned version = elf_version(EV_CURRENT);
  const std::unique_ptr<Elf, int (*)(Elf*)> file(elf_memory(bytes.data(), bytes.size()), elf_end);
  const Elf32_Ehdr* header = elf32_getehdr(file.get());
  if (!header || header->e_machine != EM_ARM || header->e_ident[EI_DATA] != ELFDATA2LSB) {
    throw InputError(place, "this is not an ELF file for a little-endian 32-bit Arm");
  }
  std::size_t count = 0;
  const Elf32_Phdr* segments = elf32_getphdr(file.get());
  if (!segments || elf_getphdrnum(file.get(), &count) != 0) {
    throw InputError(place, "the ELF file has no segments: it is cut short, or was not linked");
  }

  std::vector<std::uint8_t> image;
  for (std::size_t i = 0; i < count; ++i) {
    Elf32_Phdr segment;
    std::memcpy(&segment, static_cast<const void*>(segments + i), sizeof segment);  // it may be unaligned
    if (segment.p_type != PT_LOAD || segment.p_filesz == 0) continue;
    if (std::size_t{segment.p_offset} + segment.p_filesz > bytes.size())
      throw InputError(place, "the ELF file is cut short");
    const std::size_t start = segment.p_paddr & ~flash_start;
    if (start + segment.p_filesz > flash_bytes) {
      throw InputError(place, fmt::format("{} bytes at {:#010x} lie outside the {} KB of flash at {:#010x}",
                                          segment.p_filesz, segment.p_paddr, flash_bytes >> 10, flash_start));
    }
    if (image.size() < start + segment.p_filesz) image.resize(start + segment.p_filesz, erased);
    std::memcpy(image.data() + start, bytes.data() + segment.p_offset, segment.p_filesz);
  }
  if (image.empty()) throw InputError(place, "the ELF file puts nothing into the flash");
  return image;
}

}  // namespace laxity::emulator
