// Reading users' text, writing files atomically, and finding the shipped data.
#pragma once

#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>

namespace lcdqual {

using Path = std::filesystem::path;

inline constexpr std::size_t kMaxTextFileBytes = std::size_t{64} << 20;

/// Whether there is something here that can be read as a file, which a pipe can.
bool is_file(const Path& path);

/// UTF-8 from UTF-8 or UTF-16 (with or without a byte-order mark) or GBK, with LF line ends.
/// Throws InputError naming `file`, and logs a warning if GBK is a doubtful guess.
std::string decode_text(std::string bytes, const std::string& file);
/// The whole file through decode_text. Throws InputError.
std::string read_text(const Path& path, std::size_t max_bytes = kMaxTextFileBytes);

/// Writes beside the target and renames on commit(), so that the target is whole or untouched.
/// The constructor throws InputError for a path that cannot be written, and so does commit().
class AtomicFile {
 public:
  explicit AtomicFile(const Path& target);
  ~AtomicFile();
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;

  std::ostream& stream() { return stream_; }
  void commit();

 private:
  Path target_, temporary_;
  std::ofstream stream_;
};

void write_file(const Path& path, std::string_view content);

/// A shipped file or folder by its path in the source tree, such as "protocol/chips". An installed
/// program finds it under share/lcdqual beside its own bin folder.
Path data_path(const Path& relative);
/// $XDG_CONFIG_HOME/lcdqual: the user's profiles (in chips/) and house limits.
Path config_folder();
/// $XDG_DATA_HOME/lcdqual: calibrations, self-test outcomes and the default lot database.
Path state_folder();

}  // namespace lcdqual
