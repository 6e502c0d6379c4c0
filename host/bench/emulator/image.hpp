#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

namespace laxity::emulator {

// What an ELF file puts into the flash, from its first byte on; gaps read as erased. Throws InputError.
std::vector<std::uint8_t> read_flash_image(const std::filesystem::path& elf);

}  // namespace laxity::emulator
