#include "host/lots/inspection/pin.hpp"

#include <fmt/core.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>

#include <array>
#include <charconv>
#include <optional>
#include <random>

#include "host/core/base/error.hpp"

namespace lcdqual::inspection {
namespace {

constexpr std::string_view kScheme = "pbkdf2-sha256:";
constexpr int kRounds = 600'000, kMostPinRounds = 10'000'000;
constexpr std::size_t kDigestBytes = 32;

struct PinHash {
  int rounds = 0;
  std::string salt, digest;
};

std::optional<PinHash> split_pin_hash(const std::string& text) {
  if (!text.starts_with(kScheme)) return {};
  PinHash hash;
  const char* end = text.data() + text.size();
  const std::string rest(std::from_chars(text.data() + kScheme.size(), end, hash.rounds).ptr, end);
  const std::size_t colon = rest.rfind(':');
  if (hash.rounds < 1 || hash.rounds > kMostPinRounds || !rest.starts_with(':') || colon < 2) return {};
  hash.salt = rest.substr(1, colon - 1);
  hash.digest = rest.substr(colon + 1);
  const bool hex = hash.digest.find_first_not_of("0123456789abcdef") == std::string::npos;
  return hex && hash.digest.size() == 2 * kDigestBytes ? std::optional(hash) : std::nullopt;
}

std::string pin_digest(const std::string& pin, const std::string& salt, int rounds) {
  std::array<unsigned char, kDigestBytes> bytes{};
  if (PKCS5_PBKDF2_HMAC(pin.data(), static_cast<int>(pin.size()),
                        reinterpret_cast<const unsigned char*>(salt.data()), static_cast<int>(salt.size()),
                        rounds, EVP_sha256(), bytes.size(), bytes.data()) != 1) {
    throw ComputerError("OpenSSL could not hash the PIN");
  }
  std::string hex;
  for (const unsigned byte : bytes) hex += fmt::format("{:02x}", byte);
  return hex;
}

}  // namespace

std::string hash_pin(const std::string& pin) {
  if (pin.size() < kLeastPinLength)
    throw InputError(fmt::format("a PIN needs {} characters or more", kLeastPinLength));
  std::random_device random;
  const std::string salt = fmt::format("{:08x}{:08x}{:08x}{:08x}", random(), random(), random(), random());
  return fmt::format("{}{}:{}:{}", kScheme, kRounds, salt, pin_digest(pin, salt, kRounds));
}

bool is_pin_hash(const std::string& text) { return split_pin_hash(text).has_value(); }

bool pin_matches(const std::string& pin, const std::string& hash) {
  const std::optional<PinHash> parts = split_pin_hash(hash);
  return parts && CRYPTO_memcmp(pin_digest(pin, parts->salt, parts->rounds).data(), parts->digest.data(),
                                parts->digest.size()) == 0;
}

}  // namespace lcdqual::inspection
