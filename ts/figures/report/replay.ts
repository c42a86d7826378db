// The report's replay of the road: each vehicle in each period, coloured by the share of its packets lost.
import type { Animation } from "../../results/per-vehicle.js";
import type { Results } from "../../results/results.js";
import { extent } from "../scales.js";
import { lastPoints, shownResults } from "../standard.js";
import { dataScript, each, text } from "./html.js";

const PLACE_STEPS = 65535;
const LOSS_STEPS = 250;
const NO_LOSS = 255;
/** From no loss to all lost. It darkens throughout, so it reads without colour too. */
const RAMP: readonly string[] = ["#9ecae1", "#f2b134", "#d7301f", "#3d0000"];

const base64 = ({ buffer }: Uint8Array | Uint16Array): string =>
  Buffer.from(buffer).toString("base64");

/** The middle one of the frames in which the road is at least half as full as it gets. MACs are still settling in the first. */
function openingFrame(vehicles: readonly number[]): number {
  const most = Math.max(...vehicles);
  const full = [...vehicles.keys()].filter((frame) => 2 * vehicles[frame] >= most);
  return full[Math.floor(full.length / 2)];
}

/** The first MAC's positions serve for all, in order of time. */
function encode(animations: readonly Animation[]): { isPlane: boolean; data: object } {
  const [{ shots: positions, originM, beginS, periodS }] = animations;
  const order = [...positions.period.keys()].sort(
    (a, b) => positions.period[a] - positions.period[b],
  );
  const [xs, ys] = [positions.xMm, positions.yMm].map((places) => extent([...places]));
  const scaled = (places: Float64Array, [low, high]: readonly number[]): string =>
    base64(
      Uint16Array.from(order, (i) =>
        Math.round((PLACE_STEPS * (places[i] - low)) / (high - low || 1)),
      ),
    );
  const frames: { timeS: number; first: number }[] = [];
  for (const [at, i] of order.entries()) {
    if (at === 0 || positions.period[i] !== positions.period[order[at - 1]])
      frames.push({
        timeS: Number((beginS + positions.period[i] * periodS).toFixed(3)),
        first: at,
      });
  }
  // A lead-in shifts a MAC's periods.
  const keyOf = (animation: Animation, i: number): number =>
    1000 * animation.shots.vehicle[i] +
    animation.shots.period[i] +
    Math.round((animation.beginS - beginS) / periodS);
  const losses = animations.map((animation) => {
    const { attempts, lost } = animation.shots;
    const byKey = new Map(
      [...attempts.keys()].map((i) => [
        keyOf(animation, i),
        attempts[i] > 0 ? Math.ceil((LOSS_STEPS * lost[i]) / attempts[i]) : NO_LOSS,
      ]),
    );
    return base64(Uint8Array.from(order, (i) => byKey.get(keyOf(animations[0], i)) ?? NO_LOSS));
  });
  const [xM, yM] = [xs, ys].map((ends, axis) =>
    ends.map((mm) => Math.round(originM[axis] + mm / 1000)),
  );
  const [short, long] = [xM[1] - xM[0], yM[1] - yM[0]].sort((a, b) => a - b);
  const isPlane = short > 0.1 * long;
  return {
    isPlane,
    data: {
      isPlane,
      xM,
      yM,
      periodS,
      frames,
      opening: openingFrame(
        frames.map(({ first }, i) => (frames.at(i + 1)?.first ?? order.length) - first),
      ),
      losses,
      x: scaled(positions.xMm, xs),
      y: scaled(positions.yMm, ys),
    },
  };
}

const SCRIPT = `
{
  const animation = JSON.parse(document.getElementById("animation").textContent);
  const bytes = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const [xs, ys] = [animation.x, animation.y].map((text) => new Uint16Array(bytes(text).buffer));
  const losses = animation.losses.map(bytes);
  const root = document.getElementById("replay");
  const [slider, button, clock] = ["input", "button", "output"].map((tag) => root.querySelector(tag));
  const canvases = [...root.querySelectorAll("canvas")];
  const ramp = vega.interpolateColors(${JSON.stringify(RAMP)});
  const colours = Array.from({ length: 256 }, (_, i) => (i > ${LOSS_STEPS} ? "#bbbbbb" : ramp(i / ${LOSS_STEPS})));
  const [widthM, heightM] = [animation.xM, animation.yM].map(([low, high]) => high - low);
  // A line lies across the page whichever way it runs, with its lanes drawn apart.
  const isTurned = !animation.isPlane && heightM > widthM;
  const [along, across] = isTurned ? [ys, xs] : [xs, ys];
  const ends = isTurned ? ["y", ...animation.yM] : ["x", ...animation.xM];
  const [width, margin, foot] = [animation.isPlane ? 1000 : 2200, 16, 26];
  const scale = (width - 2 * margin) / Math.max(widthM, heightM);
  const [long, wide] = animation.isPlane ? [widthM * scale, heightM * scale] : [width - 2 * margin, 70];

  const draw = () => {
    const { timeS, first } = animation.frames[slider.valueAsNumber];
    const end = animation.frames[slider.valueAsNumber + 1]?.first ?? xs.length;
    clock.textContent = timeS + " to " + Number((timeS + animation.periodS).toFixed(3)) + " s";
    for (const [mac, canvas] of canvases.entries()) {
      Object.assign(canvas, { width, height: wide + 2 * margin + foot });
      const pen = canvas.getContext("2d");
      const loss = (i) => (losses[mac][i] > ${LOSS_STEPS} ? -1 : losses[mac][i]);
      // The worst go on top.
      for (const i of Array.from({ length: end - first }, (_, i) => first + i).sort((a, b) => loss(a) - loss(b))) {
        pen.fillStyle = colours[losses[mac][i]];
        pen.beginPath();
        pen.arc(margin + (long * along[i]) / ${PLACE_STEPS}, margin + wide * (1 - across[i] / ${PLACE_STEPS}), end - first > 1000 ? 4 : 6, 0, 7);
        pen.fill();
      }
      Object.assign(pen, { fillStyle: "#555", font: "22px sans-serif" });
      pen.fillText(ends[0] + " = " + ends[1] + " m", margin, canvas.height - 8);
      pen.textAlign = "right";
      pen.fillText(ends[2] + " m", margin + long, canvas.height - 8);
    }
  };

  let timer;
  const pause = () => {
    timer = clearInterval(timer);
    button.textContent = "Play";
  };
  slider.max = animation.frames.length - 1;
  slider.value = animation.opening;
  slider.addEventListener("input", () => (pause(), draw()));
  button.addEventListener("click", () => {
    if (timer) return pause();
    button.textContent = "Pause";
    timer = setInterval(() => ((slider.value = (slider.valueAsNumber + 1) % animation.frames.length), draw()), 200);
  });
  draw();
}`;

/** A section of the page and the script that runs it after vega's. Both are empty without an animation. */
export function roadReplay(results: Results): { section: string; script: string } {
  const { shown, note } = lastPoints(shownResults(results));
  const macs = shown.flatMap(({ label, perVehicle }) => {
    const animation = perVehicle?.film?.();
    return animation && animation.shots.period.length > 0 ? [{ label, animation }] : [];
  });
  if (macs.length === 0) return { section: "", script: "" };
  const { isPlane, data } = encode(macs.map(({ animation }) => animation));
  const { stride } = macs[0].animation;
  const section = `<h2>The road</h2>
<div id="replay">
<p class="note">The first round. Each vehicle has the colour of the share of its packets that its neighbours missed: none <span class="key" style="background: linear-gradient(to right, ${RAMP.join()})"></span> all. Grey has no neighbours.${stride > 1 ? ` One vehicle in ${stride} is shown.` : ""}${text(note)}</p>
<p class="controls"><button type="button">Play</button><input type="range" min="0" autocomplete="off" aria-label="Time"><output></output></p>
<div class="views${isPlane ? " plane" : ""}">
${each(macs, ({ label }) => `<div>${text(label)}<canvas></canvas></div>`)}
</div></div>
${dataScript("animation", data)}`;
  return { section, script: SCRIPT };
}
