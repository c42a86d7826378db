// Drives sidelink's selection, grant and emission mask alone, on scripted measurements. It prints
// what they do as JSON for sidelink.test.ts.
#include <iostream>
#include <map>
#include <set>

#include "access/sidelink/grant.h"
#include "radio/sidelink/emission.h"

namespace {

using namespace cidc;
using Numbers = std::vector<double>;

constexpr Slot kNow = 2000;

void print(const std::string& name, const Numbers& values) {
  std::cout << '"' << name << "\": [";
  for (std::size_t i = 0; i < values.size(); ++i) std::cout << (i > 0 ? "," : "") << values[i];
  std::cout << "],\n";
}

// A window of 5 slots and 3 subchannels. So there are 10 candidates of width 2, of which 2 must
// remain.
SidelinkSpec smallSpec() {
  SidelinkSpec spec;
  spec.slotNs = 1'000'000;
  spec.subchannels = 3;
  spec.periodSlots = 100;
  spec.firstSlot = 2;
  spec.lastSlot = 6;
  spec.candidateShare = 0.2;
  spec.rsrpMw = 1;
  return spec;
}

// A resource as a number: 31 is three slots from now, from subchannel 1.
double codeOf(Resource one) { return static_cast<double>(10 * (one.slot - kNow) + one.subchannel); }

// Slots are counted from now.
struct Script final : SensingHistory {
  SidelinkSpec spec = smallSpec();
  Slot since = -kNow;
  std::map<Slot, Measurement> slots;
  Measurement recalled;

  const Measurement& recall(Vehicle /*vehicle*/, Slot slot, bool wantsDecoded) override {
    recalled = slots[slot - kNow];
    if (!wantsDecoded) recalled.decoded.clear();
    return recalled;
  }

  void hear(Slot slot, Allocation frame, float rsrpMw) {
    slots[slot].decoded.push_back({frame, rsrpMw});
  }

  Numbers candidates(std::uint64_t seed = 1) {
    RandomSequence random(seed);
    Selection selection(spec);
    selection.open(kNow, 2);
    selection.narrow(*this, 0, kNow + since, random);
    Numbers codes;
    for (const Resource one : selection.candidates()) codes.push_back(codeOf(one));
    return codes;
  }
};

Allocation recurring(std::uint8_t subchannel, std::uint8_t width) {
  return {.subchannel = subchannel, .width = width, .recurs = true};
}

void printExclusion() {
  print("window", Script().candidates());

  Script sent;
  for (const Slot slot : {-97, -95, -196, -93}) sent.slots[slot].hasSent = true;
  print("unheard", sent.candidates());

  Script booked;
  booked.hear(-98, recurring(0, 1), 2);
  booked.hear(-97, recurring(1, 1), 2);
  booked.hear(-97, recurring(1, 1), 0.5);
  booked.hear(-96, recurring(0, 3), 1);
  booked.hear(-95, {.subchannel = 0, .width = 3}, 2);
  booked.hear(-194, recurring(0, 3), 2);
  print("booked", booked.candidates());

  Script copies;
  copies.spec.repeatSlots = 15;
  copies.hear(-3, {.subchannel = 0, .width = 1, .otherSubchannel = 2, .otherSlots = 5}, 2);
  copies.hear(-105, {.width = 1, .otherSubchannel = 0, .otherSlots = 8, .recurs = true}, 2);
  copies.hear(-90, {.width = 1, .otherSubchannel = 1, .otherSlots = -6, .recurs = true}, 2);
  copies.hear(-104, {.width = 1, .otherSubchannel = 1, .otherSlots = 9}, 2);
  print("bookedByCopies", copies.candidates());

  Script full;
  Slot slot = -98;
  for (const float rsrpMw : {9.0F, 3.9F, 4.1F, 2.1F, 50.0F})
    full.hear(slot++, recurring(0, 3), rsrpMw);
  print("raised", full.candidates());
}

void printRanking() {
  Script loud;
  loud.spec.rssiStepSlots = 100;
  for (Slot slot = -1200; slot <= 0; ++slot) loud.slots[slot].powerMw = {1, 1, 1};
  loud.slots[-998].powerMw = {1, 0.5, 0};
  loud.slots[-497].powerMw = {0, 0, 1};
  loud.slots[-1096].powerMw = {0, 0, 0};
  loud.slots[-1097].powerMw = {99, 99, 99};
  loud.slots[-95].powerMw = {0, 0, 0};
  loud.slots[-195].powerMw = {3, 3, 3};
  for (const Slot slot : {-194, -294}) loud.slots[slot] = {.hasSent = true, .decoded = {}};
  print("quietest", loud.candidates());
  loud.since = -500;
  loud.slots[-96].powerMw = {0.5, 1, 1};
  loud.slots[-497].powerMw = {0, 1, 1};
  print("quietestSinceEntry", loud.candidates());

  Script silent;
  silent.spec.rssiStepSlots = 100;
  std::map<double, double> counts;
  for (std::uint64_t seed = 0; seed < 2000; ++seed) {
    for (const double code : silent.candidates(mix(seed))) counts[code] += 1.0 / 2000;
  }
  Numbers shares;
  for (const auto& [code, share] : counts) shares.push_back(share);
  print("tiedShares", shares);
}

void printPicks() {
  SidelinkSpec spec = smallSpec();
  RandomSequence random(1);
  const auto pick = [&] {
    Selection selection(spec);
    selection.open(kNow, 2);
    return selection.pick(random);
  };
  Numbers shares(10);
  for (int i = 0; i < 4000; ++i) {
    const Resource one = pick().first;
    shares[static_cast<std::size_t>(2 * (one.slot - kNow - 2) + one.subchannel)] += 1.0 / 4000;
  }
  print("pickedShares", shares);
  spec.repeatSlots = 3;
  std::set<double> gaps;
  for (int i = 0; i < 200; ++i) {
    const Copies copies = pick();
    gaps.insert(static_cast<double>(copies.repeat.value_or(copies.first).slot - copies.first.slot));
  }
  print("repeatGaps", {gaps.begin(), gaps.end()});
  spec.lastSlot = spec.firstSlot;
  print("repeatInOneSlot", {pick().repeat ? 1.0 : 0.0});
}

// The least, the most and the mean number of messages that a grant serves.
Numbers messagesPerGrant(int periodSlots, double keep) {
  SidelinkSpec spec = smallSpec();
  spec.lastSlot = spec.periodSlots = periodSlots;
  spec.keep = keep;
  RandomSequence random(1);
  Numbers found{1e9, 0, 0};
  for (int i = 0; i < 4000; ++i) {
    Grant grant(spec, {{1, 0}, {}}, 1, random);
    Slot slot = 1;
    double count = 1;
    for (; grant.use(spec, slot, random).recurs; slot += periodSlots) ++count;
    if (grant.occasionFor(spec, slot, 1)) return {};
    found = {std::min(found[0], count), std::max(found[1], count), found[2] + count / 4000};
  }
  return found;
}

void printOccasions() {
  SidelinkSpec spec = smallSpec();
  spec.lastSlot = 50;
  RandomSequence random(1);
  Grant grant(spec, {{30, 0}, Resource{40, 1}}, 2, random);
  grant.use(spec, 30, random);
  const auto at = [&](Slot now, int width = 2) {
    return static_cast<double>(grant.occasionFor(spec, now, width).value_or(-1));
  };
  print("occasionByWidth", {at(100, 1), at(100, 2), at(100, 3)});
  print("occasionByTime", {at(89), at(90), at(129), at(130), at(200)});
  print("occasionAfterPause", {at(1000), at(1100)});
  spec.reselectAfter = 2;
  print("occasionWithReselectAfter", {at(200), at(300)});
}

Numbers leaksDb(std::uint8_t width) {
  SidelinkSpec spec;
  spec.subchannels = 5;
  spec.subchannelBlocks = 10;
  spec.channelBlocks = 50;
  spec.evm = 0.175;
  const Emission emission(spec);
  Numbers leaks;
  for (std::size_t i = width; i < 5; ++i)
    leaks.push_back(10 * std::log10(emission.sharesOf({.width = width})[i]));
  return leaks;
}

}  // namespace

int main() {
  std::cout << "{\n";
  printExclusion();
  printRanking();
  printPicks();
  print("messagesAt100Ms", messagesPerGrant(100, 0));
  print("messagesAt50Ms", messagesPerGrant(50, 0));
  print("messagesAt10Ms", messagesPerGrant(10, 0));
  print("meanMessagesWithKeep", {messagesPerGrant(100, 0.8).at(2)});
  printOccasions();
  print("leaksOfOneDb", leaksDb(1));
  print("leaksOfTwoDb", leaksDb(2));
  std::cout << "\"end\": []}\n";
}
