// The proof of Lemma 3.2 for one buyer: round the states, slide the message up, and thin it out.

import { h } from "./dom.js";
import { handle, hundredth } from "./drag.js";
import { challenge, stepper } from "./lesson.js";
import {
  box,
  chart,
  decimal,
  knob,
  line,
  meter,
  neighbours,
  percent,
  scale,
  sum,
  thousandths,
  words,
} from "./parts.js";
import { area, binRuler, binStarts } from "./quantiles.js";

const STATES = 1000;

/**
 * Utility rises from -1 to 0 at `good`, and then just fast enough that the top 0.6 of the states
 * persuade. So rarer good news has higher stakes.
 * @param {number} good
 */
function utilities(good) {
  const peak = (good - 0.4) ** 2 / (good * (1 - good));
  return Array.from({ length: STATES }, (_, k) => {
    const above = (k + 0.5) / STATES - good;
    return above < 0 ? above / good : (peak * above) / (1 - good);
  });
}

/** The best message fills the states from the top, while it persuades. @param {number[]} utility */
function fromTheTop(utility) {
  const chances = utility.map(() => 0);
  let spare = 0;
  for (let k = STATES - 1; k >= 0; k--) {
    chances[k] = utility[k] >= 0 ? 1 : Math.min(1, spare / -utility[k]);
    spare = Math.max(0, spare + chances[k] * utility[k]);
  }
  return chances;
}

/** @param {number[]} values */
function overStates(values) {
  return sum(values) / STATES;
}

/** @type {import("./rounding.js").RoundingView} */
export function statesView({ epsilon, good, step }, set, { full }) {
  const real = utilities(good);
  const starts = binStarts(Array(STATES).fill(1 / STATES), epsilon);
  const rounded = neighbours([...starts, STATES]).flatMap(([first, end]) =>
    Array(end - first).fill(real[first]),
  );
  const [credit, creditLeft] = [real, rounded].map((us) =>
    overStates(us.map((u) => Math.max(u, 0))),
  );
  const R = real[STATES - 1] / creditLeft;

  const best = fromTheTop(real);
  const slid = best.map((_, k) => best[k - Math.round(epsilon * STATES)] ?? 0);
  const kept = creditLeft ? 1 / (1 + R * epsilon) : 1;
  const thinned = slid.map((x, k) => (rounded[k] > 0 ? 1 : kept * x));
  const message = [best, best, slid, thinned][step];
  const utility = step ? rounded : real;
  const gain = overStates(message.map((x, k) => x * utility[k]));
  const [before, after] = [best, fromTheTop(rounded)].map(overStates);

  const response = gain > -1e-9 ? "acts" : "refuses";
  const verdict = `His expected gain is ${decimal(gain, 4)}, so he ${response}.`;
  const story = [
    "The best message takes the states from the top, until his losses use up his credit.",
    "Round each state down to the lowest in its bin. His losses grow, and his credit shrinks.",
    "Slide the message up by ε, so that it drops its worst states. His losses are now no " +
      "larger than they were at first.",
    creditLeft
      ? `Thin it out: in the bad states, send it only ${percent(kept, kept > 0.01 ? 0 : 2)} of ` +
        "the time, which is 1 / (1 + Rε)."
      : "These bins have rounded all his credit away, so no thinning can save the message.",
  ][step];

  return [
    h(
      "div.lede",
      {},
      h("b", {}, "Step through the repair"),
      " for one buyer. Drag the size of the bins, or drag the point where good news starts.",
    ),
    utilityChart({ real, utility, message, epsilon, good }, set, full),
    h(
      "div.panel",
      {},
      stepper(step, 3, (to) => set({ step: to }), [story, " ", h("b", {}, verdict)]),
    ),
    h(
      "div.panel",
      {},
      meter("Real game", before, "baseline", thousandths),
      meter("Rounded game", after, "value", thousandths),
      step === 3 && meter("This repair", creditLeft && overStates(thinned), "bound", thousandths),
      h(
        "div.aside",
        {},
        `Rounding lowers her best chance of a sale by ${thousandths(before - after)}, ` +
          `or ${decimal((before - after) / epsilon, 1)}ε.`,
        step === 3 &&
          (creditLeft
            ? ` The best state pays R = ${decimal(R, 1)} times the credit that is left.`
            : " With no credit left, the lemma promises nothing."),
      ),
    ),
    challenge(
      "Make the rounding cost the sender more than 4ε.",
      before - after > 4 * epsilon &&
        `Rounding wipes out ${percent(1 - creditLeft / credit, 0)} of his credit. That is why ` +
          "Lemma 3.2 asks that good news be not rare.",
    ),
  ];
}

/**
 * @param {Record<"real" | "utility" | "message", number[]> & {epsilon: number, good: number}} shown
 * @param {(changes: {epsilon?: number, good?: number}) => void} set @param {number} width
 */
function utilityChart({ real, utility, message, epsilon, good }, set, width) {
  const [top, bottom, strip] = [8, 208, 244];
  const x = scale(12, width - 12);
  const peak = Math.max(real[STATES - 1], 0.6);
  const zero = top + ((bottom - top) * peak) / (peak + 1);
  const y = scale(zero, top, peak);
  /** Neighbouring states of one height share a bar. @param {(k: number) => number} height */
  function bars(height) {
    const starts = [...real.keys()].filter((k) => k === 0 || height(k) !== height(k - 1));
    return neighbours([...starts, STATES]).map(([k, end]) => [
      k / STATES,
      end / STATES,
      0,
      height(k),
    ]);
  }
  /** Only its ends and its bends. @param {number[]} us */
  const curve = (us) =>
    us.flatMap((u, k) =>
      Math.abs(us[k - 1] + us[k + 1] - 2 * u) < 1e-12 ? [] : [[x.to((k + 0.5) / STATES), y.to(u)]],
    );
  /** @param {number} to */
  const moveGood = (to) => set({ good: hundredth(to, 0.7, 0.97) });

  return chart(
    "The buyer's utility in each state, and the chance that the message is sent there",
    width,
    strip + 54,
    area(
      "acts",
      x,
      y,
      bars((k) => message[k] * Math.max(utility[k], 0)),
    ),
    area(
      "declines",
      x,
      y,
      bars((k) => message[k] * Math.min(utility[k], 0)),
    ),
    line("rule", [x.to(0), zero], [x.to(1), zero]),
    line("dashed baseline", ...curve(real)),
    line("curve ink", ...curve(utility)),
    words("note start", x.to(0), top + 6, "his utility from buying"),
    box("band odd", x.to(0), strip - 24, x.to(1), strip),
    area(
      "value",
      x,
      scale(strip, strip - 24),
      bars((k) => message[k]),
    ),
    words("strong haloed start", x.to(0) + 6, strip - 8, "chance of the message"),
    words("note", x.to(0.5), strip + 16, "state, by quantile →"),
    binRuler(epsilon, set, x, strip + 38),
    words("strong haloed", x.to(0.55), zero - 8, "his losses"),
    words("strong haloed end", x.to(1), zero + 28, "his credit"),
    handle(
      {
        at: [x.to(good), zero],
        label: "Start of the good news",
        value: good,
        text: decimal(good),
        move: ([pixel]) => moveGood(x.from(pixel)),
        step: (right, up) => moveGood(good + (right + up) / 100),
      },
      knob(),
    ),
  );
}
