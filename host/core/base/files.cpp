#include "host/core/base/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstring>
#include <optional>
#include <vector>

#include "host/core/base/error.hpp"

namespace lcdqual {
namespace {

namespace fs = std::filesystem;

bool flush_to_disk(const Path& path) {
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return false;
  const bool flushed = ::fsync(descriptor) == 0;
  ::close(descriptor);
  return flushed;
}

[[noreturn]] void cannot_write(const Path& path, const std::string& cause) {
  throw InputError({path.string()}, "cannot be written: " + cause);
}

Path user_folder(const char* variable, const char* fallback) {
  if (const char* folder = std::getenv(variable); folder != nullptr && *folder != 0)
    return Path(folder) / "lcdqual";
  const char* home = std::getenv("HOME");
  return Path(home != nullptr ? home : "/nonexistent") / fallback / "lcdqual";
}

}  // namespace

std::string read_text(const Path& path, std::size_t max_bytes) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) throw InputError({path.string()}, "is a folder, not a file");
  std::ifstream stream(path, std::ios::binary);
  if (!stream) throw InputError({path.string()}, fmt::format("cannot be read: {}", std::strerror(errno)));
  std::string bytes;
  std::array<char, 65536> block{};
  while (stream.read(block.data(), block.size()).gcount() > 0) {
    bytes.append(block.data(), static_cast<std::size_t>(stream.gcount()));
    if (bytes.size() > max_bytes) {
      throw InputError({path.string()}, fmt::format("is larger than the limit of {} MiB", max_bytes >> 20));
    }
  }
  if (stream.bad()) throw InputError({path.string()}, "cannot be read to its end");
  return decode_text(std::move(bytes), path.string());
}

AtomicFile::AtomicFile(const Path& target) : target_(target) {
  std::error_code error;
  const fs::file_status status = fs::status(target, error);
  if (fs::is_directory(status)) cannot_write(target, "it is a folder");
  if (fs::is_regular_file(status)) target_ = fs::canonical(target);  // Keeps a symbolic link.
  // A device or a pipe cannot be replaced, and is written in place.
  if (!fs::exists(status) || fs::is_regular_file(status)) {
    static std::atomic<unsigned> serial{0};
    temporary_ = target_.parent_path() / fmt::format(".lcdqual-{}-{}.tmp", ::getpid(), serial++);
  }
  stream_.open(temporary_.empty() ? target_ : temporary_, std::ios::binary);
  if (!stream_) cannot_write(target, std::strerror(errno));
}

AtomicFile::~AtomicFile() {
  std::error_code ignored;
  if (!temporary_.empty()) fs::remove(temporary_, ignored);
}

void AtomicFile::commit() {
  stream_.close();
  if (!stream_) cannot_write(target_, std::strerror(errno));
  if (temporary_.empty()) return;
  if (!flush_to_disk(temporary_)) cannot_write(target_, std::strerror(errno));
  std::error_code error;
  fs::rename(temporary_, target_, error);
  if (error) cannot_write(target_, error.message());
  temporary_.clear();
}

void write_file(const Path& path, std::string_view content) {
  AtomicFile file(path);
  file.stream() << content;
  file.commit();
}

bool is_file(const Path& path) {
  std::error_code ignored;
  return fs::exists(path, ignored) && !fs::is_directory(path, ignored);
}

Path data_path(const Path& relative) {
  // The build tree has the same layout as an installation, through links into the source.
  static const Path root = [] {
    for (Path folder = fs::read_symlink("/proc/self/exe"); folder != folder.root_path();) {
      folder = folder.parent_path();
      std::error_code ignored;
      if (fs::exists(folder / "share/lcdqual/protocol", ignored)) return folder / "share/lcdqual";
    }
    throw ComputerError("the program's data is missing: it belongs in share/lcdqual, beside the bin folder");
  }();
  return root / relative;
}

Path config_folder() { return user_folder("XDG_CONFIG_HOME", ".config"); }
Path state_folder() { return user_folder("XDG_DATA_HOME", ".local/share"); }

}  // namespace lcdqual
