// Self-organizing TDMA (STDMA): vehicles reserve slots by announcing them, and never sense the carrier.
// cidc replay traces/dense.fcd.xml.gz --warm-up 5 --mac edca --mac ./examples/stdma.mjs
//
// All eight rules are second-hand. They come from a reading of a public STDMA module for ns-3. They have not
// been checked against ETSI TR 102 861, nor the results against any reference curve.
//
// 1. A frame is 1 s, and has n slots. A slot is the longest packet's airtime and a guard of 6 µs.
// 2. For r packets a frame, the nominal increment is NI = ⌊n/r⌋, and h = ⌊0.1·(NI − 1)⌋.
// 3. A newcomer listens for a frame and NI slots more. It then sends an entry packet in a free slot among the
//    next 150, which announces its first reservation.
// 4. Its nominal slots are s + i·NI, with s uniform on 0..NI − 1. They never change.
// 5. Packet i's candidates are the free slots within ±h of its nominal slot. If there are fewer than 4, it adds
//    reserved ones, farthest owner first, but none of an owner with whom it shares a slot already. A busy slot
//    is never a candidate. It picks uniformly.
// 6. It holds the slot for 3 to 7 frames.
// 7. A header has the position, an offset, the frames left and an entry flag. While frames are left, the offset
//    points to the sender's next packet. At zero the sender picks again, and it points to the new slot.
// 8. A receiver marks the slot as reserved for the frames left, and the offset's slot for one frame. At zero
//    it frees the slot, and marks the new one for two frames. Energy without decoding makes a slot busy for one.
//
// The rules leave some cases open. The comments that begin with "Our choice" settle them.
export const parameters = {
  "guard-us": 6,
  "half-width": 0.1,
  "entry-slots": 150,
  candidates: 4,
  "least-frames": 3,
  "most-frames": 7,
};

const FRAME_US = 1e6;
const NOBODY = -1;
/** Where each field begins. The position is in centimetres, and all are big-endian. */
const HEADER = { x: 0, y: 4, offset: 8, framesLeft: 10, isEntry: 11, bytes: 12 };

function check({ parameters, settings: { traffic, rateHz } }) {
  if (traffic !== "periodic")
    throw new Error(`STDMA reserves slots for periodic messages. Leave --traffic ${traffic} out`);
  if (!Number.isInteger(rateHz))
    throw new Error(`STDMA sends a whole number of packets a second, and --rate is ${rateHz}`);
  const bounds = {
    "guard-us": [0, 1000],
    "half-width": [0, 0.5],
    "entry-slots": [1, 1000, "whole"],
    candidates: [1, 1000, "whole"],
    "least-frames": [1, 256, "whole"],
    "most-frames": [parameters["least-frames"], 256, "whole"],
  };
  for (const [name, [least, most, whole]] of Object.entries(bounds)) {
    const value = parameters[name];
    if (value < least || value > most || (whole && !Number.isInteger(value)))
      throw new Error(`${name} must be a ${whole ? "whole " : ""}number from ${least} to ${most}`);
  }
}

/** Slots are numbered on from frame to frame. What remains of a frame after its last slot is unused. */
class Clock {
  constructor(slotUs) {
    this.slotUs = slotUs;
    this.n = Math.floor(FRAME_US / slotUs);
  }

  startUs(slot) {
    return Math.floor(slot / this.n) * FRAME_US + (slot % this.n) * this.slotUs;
  }

  /** A number with a fraction, unless a slot starts at that time. */
  slotAt(us) {
    const frame = Math.floor(us / FRAME_US);
    return frame * this.n + Math.min(this.n, (us - frame * FRAME_US) / this.slotUs);
  }
}

/** What a vehicle knows of each slot of the frame. A mark lasts up to a slot's number. */
class SlotTable {
  constructor(clock, ringM) {
    const { n } = clock;
    this.clock = clock;
    this.ringM = ringM;
    this.reservedUntil = new Int32Array(n).fill(-1);
    this.busyUntil = new Int32Array(n).fill(-1);
    this.owner = new Int32Array(n).fill(NOBODY);
    this.xCm = new Int32Array(n);
    this.yCm = new Int32Array(n);
  }

  /** Rule 8. */
  hear({ received, garbled }) {
    for (let i = 0; i < received.length; i++) {
      // Our choice: a frame of another protocol counts as energy.
      if (received.contentBytes(i) === HEADER.bytes) this.read(received, i);
      else this.markBusy(received.startUs(i), received.endUs(i));
    }
    for (const { startUs, endUs } of garbled) this.markBusy(startUs, endUs);
  }

  read(received, i) {
    const { n } = this.clock;
    const uint16 = (at) => (received.byte(i, at) << 8) | received.byte(i, at + 1);
    const sender = received.sender(i);
    const xCm = (uint16(HEADER.x) << 16) | uint16(HEADER.x + 2);
    const yCm = (uint16(HEADER.y) << 16) | uint16(HEADER.y + 2);
    const framesLeft = received.byte(i, HEADER.framesLeft);
    const isLast = framesLeft === 0 && received.byte(i, HEADER.isEntry) === 0;
    const slot = Math.round(this.clock.slotAt(received.startUs(i)));
    if (framesLeft > 0) this.reserve(slot, slot + framesLeft * n, sender, xCm, yCm);
    if (isLast && this.owner[slot % n] === sender) this.reservedUntil[slot % n] = -1;
    this.reserve(slot + uint16(HEADER.offset), slot + (isLast ? 2 : 1) * n, sender, xCm, yCm);
  }

  /** Our choice: a slot has one owner, who is the one with the longest reservation. */
  reserve(slot, until, sender, xCm, yCm) {
    const at = slot % this.clock.n;
    if (until < this.reservedUntil[at] && this.owner[at] !== sender) return;
    this.reservedUntil[at] = Math.max(this.reservedUntil[at], until);
    this.owner[at] = sender;
    this.xCm[at] = xCm;
    this.yCm[at] = yCm;
  }

  markBusy(startUs, endUs) {
    const { clock } = this;
    // A frame starts a nanosecond after its call, so with no guard it ends that far into the next slot.
    const end = clock.slotAt(endUs - 0.01);
    for (let slot = Math.floor(clock.slotAt(startUs)); slot < end; slot++)
      this.busyUntil[slot % clock.n] = slot + clock.n;
  }

  ownerOf(slot, now) {
    const at = slot % this.clock.n;
    return this.reservedUntil[at] >= now ? this.owner[at] : NOBODY;
  }

  distanceM(slot, { xM, yM }) {
    const at = slot % this.clock.n;
    const alongM = Math.abs(this.xCm[at] / 100 - xM);
    const dxM = this.ringM === null ? alongM : Math.min(alongM, this.ringM - alongM);
    return Math.hypot(dxM, this.yCm[at] / 100 - yM);
  }

  /** Rule 5, for the slots from `first` to `last`, as they are marked in the slot `now`. */
  candidates(first, last, least, { now, view, partners }) {
    const free = [];
    const reserved = [];
    for (let slot = first; slot <= last; slot++) {
      if (this.busyUntil[slot % this.clock.n] >= now) continue;
      const owner = this.ownerOf(slot, now);
      if (owner === NOBODY) free.push(slot);
      else if (!partners.includes(owner)) reserved.push(slot);
    }
    if (free.length >= least) return free;
    reserved.sort((a, b) => this.distanceM(b, view) - this.distanceM(a, view));
    return free.concat(reserved.slice(0, least - free.length));
  }
}

/** @type {import("cidc-sim").Protocol} */
export const protocol = (vehicle) => {
  check(vehicle);
  const { parameters, settings, airtimeUs, random } = vehicle;
  const below = (count) => Math.floor(random() * count);

  // Rules 1, 2 and 4. Packets are numbered on from frame to frame, as slots are.
  const longestUs = airtimeUs((settings.mostBytes ?? 0) - (settings.bytes ?? 0) + HEADER.bytes);
  const clock = new Clock(longestUs + parameters["guard-us"]);
  const [{ n }, r] = [clock, settings.rateHz];
  const ni = Math.floor(n / r);
  if (ni < 1) throw new Error(`a second has ${n} slots, which is too few for --rate ${r}`);
  const h = Math.floor(parameters["half-width"] * (ni - 1));
  const s = below(ni);
  const nominalSlot = (packet) => Math.floor(packet / r) * n + s + (packet % r) * ni;

  const table = new SlotTable(clock, settings.ringM);
  // For each packet of a frame: its next slot, the frames left after that, and who else owns it.
  const slots = new Int32Array(r).fill(-1);
  const framesLeft = new Uint8Array(r);
  const partners = new Int32Array(r).fill(NOBODY);
  const contents = new Uint8Array(HEADER.bytes);
  const header = new DataView(contents.buffer);
  let now = 0; // the slot of this call
  let packet = 0; // the next one
  let step = listen;

  function wakeIn(slot, next, decision) {
    [now, step] = [slot, next];
    decision.nextUs = clock.startUs(slot);
    return decision;
  }

  /** Rule 7. */
  function sending({ xM, yM }, announced, left, isEntry) {
    header.setInt32(HEADER.x, Math.round(100 * xM));
    header.setInt32(HEADER.y, Math.round(100 * yM));
    header.setUint16(HEADER.offset, announced - now);
    header.setUint8(HEADER.framesLeft, left);
    header.setUint8(HEADER.isEntry, isEntry ? 1 : 0);
    return { access: "immediate", contents };
  }

  /** Rules 5 and 6. */
  function reserve(view, number) {
    const [i, nominal] = [number % r, nominalSlot(number)];
    const { candidates: least, "least-frames": shortest, "most-frames": longest } = parameters;
    partners[i] = NOBODY;
    const found = table.candidates(nominal - h, nominal + h, least, { now, view, partners });
    // Our choice: with no candidate at all, it takes the nominal slot.
    slots[i] = found[below(found.length)] ?? nominal;
    partners[i] = table.ownerOf(slots[i], now);
    framesLeft[i] = shortest - 1 + below(longest - shortest + 1);
    return slots[i];
  }

  /** Rule 3 is this and the next two steps. */
  function listen({ nowUs }) {
    return wakeIn(Math.ceil(clock.slotAt(nowUs)) + n + ni, pickEntrySlot, { send: false });
  }

  // Our choice: with no free slot it takes that of the farthest owner, and if all are busy it listens on.
  function pickEntrySlot(view) {
    const last = now + parameters["entry-slots"];
    const found = table.candidates(now + 1, last, 1, { now, view, partners });
    if (found.length === 0) return wakeIn(last, pickEntrySlot, { send: false });
    return wakeIn(found[below(found.length)], enter, { send: false });
  }

  function enter(view) {
    packet = r * Math.floor(now / n);
    while (nominalSlot(packet) - h <= now) packet++;
    const first = reserve(view, packet);
    return wakeIn(first, send, sending(view, first, 0, true));
  }

  // Our choice: in its first frame it picks each slot as it sends the packet before, which announces it.
  function send(view) {
    const [i, following] = [packet % r, (packet + 1) % r];
    const left = framesLeft[i];
    if (left === 0) {
      reserve(view, packet + r);
    } else {
      slots[i] += n;
      framesLeft[i]--;
    }
    packet++;
    const next = slots[following] < 0 ? reserve(view, packet) : slots[following];
    return wakeIn(next, send, sending(view, left === 0 ? slots[i] : next, left, false));
  }

  return {
    onMessage(view) {
      table.hear(view);
      return step(view);
    },
  };
};
