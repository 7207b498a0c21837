// Finds the phases of a multiplexed LCD waveform in ADC scans, whatever its type, polarity, order and phase.
//
// In each phase one COM is selected: it alone among the scanned COMs is at a rail. A polarity cycle has two
// phases for each COM, one at each rail.
#pragma once

#include <array>
#include <bitset>
#include <optional>
#include <span>
#include <vector>

#include "host/device/instrument/capture.hpp"

namespace lcdqual::analysis {

using Levels = std::array<double, kLcdPins>;

struct Phase {
  unsigned com = 0;
  bool high = false;  ///< The selected COM is at VLCD.
  Levels volts{};     ///< Settled, and averaged over every time that the phase was seen.
  Seconds start{};    ///< The first scan of its last appearance.
};

struct LcdCycle {
  double vlcd = 0;
  std::vector<Phase> phases;      ///< In the order in which they first appear.
  std::bitset<kCommons> scanned;  ///< The COMs that were selected at both rails.
  PinSet moving;                  ///< The pins that change level at all.
  /// The shares of the scans in which none of the COMs looked at is selected, and in which several are.
  double unselected = 0, contested = 0;
  /// The COM slots in a frame, those of COMs that the package lacks included. 0 if no number of them fits.
  unsigned slots = 0;
  bool inverts_in_slot = false;
  bool open_ended = false;  ///< No COM is selected in the first scan, nor in the last.
  /// Each COM's settled level while it is not selected: the one below half of VLCD, and the one above.
  std::array<std::array<std::optional<double>, 2>, kCommons> idle{};

  /// Whether the phases fill the time, and each has its opposite.
  [[nodiscard]] bool whole() const { return slots != 0; }
  /// Type B scans every COM at one polarity before it inverts; type A inverts within each COM's slot.
  [[nodiscard]] bool type_b() const { return !inverts_in_slot; }
  [[nodiscard]] const Phase* find(unsigned com, bool high) const;
};

/// Those of the first `commons` COMs that are among `pins`.
std::bitset<kCommons> commons_among(const PinSet& pins, unsigned commons);

/// Looks at those COMs alone, as no sheet says what an unused one does. `closed` says that the scans span
/// just one cycle, so that their first phase follows their last.
LcdCycle find_cycle(std::span<const instrument::Scan> scans, unsigned commons,
                    const PinSet& pins = PinSet().set(), bool closed = false);

/// The pins that jump between two scans by more than a fifth of VLCD. A floating pin only drifts.
PinSet moving_pins(std::span<const instrument::Scan> scans);
/// Those that come near both rails.
PinSet swinging_pins(std::span<const instrument::Scan> scans);
/// Whether two or more pins keep to one level together, as they never do in a waveform.
bool move_as_one(std::span<const instrument::Scan> scans, const PinSet& pins);

}  // namespace lcdqual::analysis
