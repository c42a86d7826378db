// The report in which a vehicle tells its neighbours what it sensed in one window of slots. A byte
// covers four slots: its low bits say which were used, and its high bits which were garbled.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "offset/slots.h"

namespace cidc {

inline Parameter reportBytesParameter(double least) {
  return {.name = "report-bytes",
          .help = "bytes of report in each message, each for four slots",
          .fallback = 6.0,
          .min = least,
          .max = 255,
          .whole = true};
}

// In these two, `at` counts from the window's first slot.
inline void markSlot(std::string& report, int at, bool isGarbled) {
  char& byte = report[static_cast<std::size_t>(at / 4)];
  byte = static_cast<char>(byte | ((isGarbled ? 0x11 : 0x01) << (at % 4)));
}

inline int garbledBit(const Broadcast& says, int at) {
  return (says.contents[static_cast<std::size_t>(at / 4)] >> (4 + at % 4)) & 1;
}

// The bits for four slots, as numbers to add to counts.
inline std::array<float, 4> countsOf(int bits) {
  static constexpr auto kCounts = [] {
    std::array<std::array<float, 4>, 16> counts{};
    for (unsigned i = 0; i < 64; ++i)
      counts[i / 4][i % 4] = static_cast<float>(((i / 4) >> (i % 4)) & 1U);
    return counts;
  }();
  return kCounts[static_cast<std::size_t>(bits & 15)];
}

// Adds a report's used bits, or with a shift of 4 its garbled bits, to one count for each slot.
inline void addBits(const Broadcast& says, int shift, std::span<float> counts) {
  const char* bytes = says.contents.data();
  for (std::size_t byte = 0; byte < counts.size() / 4; ++byte) {
    const std::array<float, 4> bits = countsOf(bytes[byte] >> shift);
    for (std::size_t i = 0; i < 4; ++i) counts[4 * byte + i] += bits[i];
  }
}

enum class ReportFormat : std::uint8_t { TwoHop, TwoHopShared };

// Broadcast::reportTag for each window. A vehicle reads only reports of its own format and slots.
class ReportTags {
 public:
  ReportTags(const Slots& slots, ReportFormat format)
      : first_((static_cast<std::uint64_t>(256 * slots.count() + slots.reportBytes()) << 32U) +
               (static_cast<std::uint64_t>(format) << 24U)),
        windows_(static_cast<std::uint64_t>(slots.windows())) {}

  [[nodiscard]] std::uint64_t of(int window) const {
    return first_ + static_cast<std::uint64_t>(window);
  }

  // None if the frame has no report that this vehicle can read.
  [[nodiscard]] std::optional<int> windowOf(const Sensed& frame) const {
    if (frame.says == nullptr || frame.says->reportTag - first_ >= windows_) return std::nullopt;
    return static_cast<int>(frame.says->reportTag - first_);
  }

 private:
  std::uint64_t first_;
  std::uint64_t windows_;
};

// How many of the recent reports on each slot call it used.
class ReportedUse {
 public:
  explicit ReportedUse(const Slots& slots)
      : width_(static_cast<std::size_t>(slots.width())),
        reports_(static_cast<std::size_t>(slots.windows())),
        used_(reports_.size() * width_) {}

  void decay(float factor) {
    for (float& count : reports_) count *= factor;
    // A count that went on decaying would become denormal, which is slow.
    for (float& count : used_) count = count > 1e-30F ? count * factor : 0;
  }

  void add(int window, const Broadcast& says) {
    const auto at = static_cast<std::size_t>(window);
    ++reports_[at];
    addBits(says, 0, {&used_[at * width_], width_});
  }

  // The share of neighbours at which a frame in this slot would meet another.
  [[nodiscard]] double shareOf(int slot) const {
    const auto at = static_cast<std::size_t>(slot);
    return (used_[at] + kDoubt) / (reports_[at / width_] + 1);
  }

 private:
  static constexpr double kDoubt = 0.2;  // reports' worth of belief that an unreported slot is used

  std::size_t width_;
  std::vector<float> reports_;  // by window
  std::vector<float> used_;     // by slot
};

}  // namespace cidc
