// Lemma 3.3: a message misjudges only one bin of types, which matters if that bin is heavy.

import { h } from "./dom.js";
import { clamp, handle, hundredth } from "./drag.js";
import { challenge } from "./lesson.js";
import { buys, messageAt, sales, weightOf } from "./market.js";
import {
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
import { area, binRuler, binStarts, edgesOf, nearestTo } from "./quantiles.js";

const TYPES = 40;
/** The type whose weight the reader drags. */
export const WIDENED = 29;

/** Forty types, and their bins. @param {number} heavy @param {number} epsilon */
function binnedCrowd(heavy, epsilon) {
  const buyers = Array.from({ length: TYPES }, (_, k) => ({
    belief: (11 + k) / 100,
    weight: k === WIDENED ? heavy : (1 - heavy) / (TYPES - 1),
  }));
  const weights = buyers.map(({ weight }) => weight);
  const bins = neighbours([...binStarts(weights, epsilon), TYPES]).map(([first, end]) => {
    const members = buyers.slice(first, end);
    const hope = sum(members.map(({ belief, weight }) => belief * weight));
    return { first, end, weight: weightOf(members), belief: hope / weightOf(members) };
  });
  return { buyers, bins, edges: edgesOf(weights) };
}

/** @type {import("./rounding.js").RoundingView} */
export function typesView({ epsilon, heavy, aim }, set, { full }) {
  const crowd = binnedCrowd(heavy, epsilon);
  const { buyers, bins } = crowd;
  const target = bins.findIndex(({ end }) => aim < end);
  const message = messageAt(bins[target].belief);
  const [promised, earned] = [sales(bins, message), sales(buyers, message)];
  const bound =
    Math.max(...bins.map(({ weight, belief }) => weight * belief)) +
    Math.max(...bins.map(({ weight, belief }) => weight * (1 - belief)));
  /** @param {string} colour @param {string} text */
  const chip = (colour, text) => h("span.chip", { class: colour }, text);

  return [
    h(
      "div.lede",
      {},
      h("b", {}, "Drag the message"),
      " from bin to bin. Each bar is a type, and each step is a bin's average belief. A type ",
      chip("acts", "buys"),
      ", ",
      chip("baseline", "refuses"),
      ", or is ",
      chip("red", "misjudged"),
      ": he refuses, though the rounded game counts on him. The lower knob widens one type, " +
        `who weighs ${percent(heavy)}.`,
    ),
    beliefChart(crowd, { target, epsilon, heavy }, set, full),
    h(
      "div.panel",
      {},
      meter("Rounded game", promised, "value", thousandths),
      meter("Real game", earned, "acts", thousandths),
    ),
    h(
      "div.panel",
      {},
      meter("Difference", Math.max(promised - earned, 0), "red", thousandths),
      meter("The bound Δ", bound, "bound", thousandths),
    ),
    challenge(
      `Light types keep the difference under 6ε, which is now ${decimal(6 * epsilon)}. ` +
        "With small bins, widen one type until that fails.",
      promised - earned > 6 * epsilon &&
        `One type holds ${percent(heavy, 0)} of the buyers, so his bin is heavy and Δ is large. ` +
          "A few keener neighbours lift its average just past him.",
    ),
  ];
}

/**
 * @param {ReturnType<typeof binnedCrowd>} crowd
 * @param {{target: number, epsilon: number, heavy: number}} chosen
 * @param {(changes: {epsilon?: number, heavy?: number, aim?: number}) => void} set
 * @param {number} width
 */
function beliefChart({ buyers, bins, edges }, { target, epsilon, heavy }, set, width) {
  const [top, bottom] = [18, 218];
  const [x, y] = [scale(30, width - 12), scale(bottom, top, 0.5)];
  const needed = bins[target].belief;
  const fates = buyers.map(({ belief }, k) => {
    if (buys(belief, messageAt(needed))) return "acts";
    return k >= bins[target].first ? "red" : "baseline pale";
  });
  const bars = buyers.map(({ belief }, k) => [edges[k], edges[k + 1], 0, belief]);
  const steps = bins.flatMap(({ first, end, belief }) => [
    line("edge", [x.to(edges[first]), top], [x.to(edges[first]), bottom]),
    line("curve ink", [x.to(edges[first]), y.to(belief)], [x.to(edges[end]), y.to(belief)]),
  ]);
  const averages = bins.map(({ belief }) => belief);
  /** @param {number} bin */
  const aimAt = (bin) => set({ aim: bins[clamp(bin, 0, bins.length - 1)].first });
  /** @param {number} weight */
  const widen = (weight) => set({ heavy: hundredth(weight, 0.02, 0.9) });

  return chart(
    "The types' beliefs, their bins, and the least belief that the message persuades",
    width,
    bottom + 54,
    ["baseline pale", "red", "acts"].map((fate) =>
      area(
        fate,
        x,
        y,
        bars.filter((_, k) => fates[k] === fate),
      ),
    ),
    edges.map((edge) => line("seam", [x.to(edge), top], [x.to(edge), bottom])),
    h("g", {}, steps),
    line("cut", [x.to(0), y.to(needed)], [x.to(1), y.to(needed)]),
    words("strong haloed start", 34, y.to(needed) - 7, `persuades beliefs from ${decimal(needed)}`),
    words("note", x.to(0.5), bottom + 16, "type, by quantile →"),
    binRuler(epsilon, set, x, bottom + 38),
    handle(
      {
        at: [x.to(0) - 14, y.to(needed)],
        label: "Least belief persuaded",
        value: needed,
        text: decimal(needed),
        move: ([, pixel]) => aimAt(nearestTo(averages, y.from(pixel))),
        step: (right, up) => aimAt(target + right + up),
      },
      h("g", { transform: "rotate(90)" }, knob()),
    ),
    handle(
      {
        at: [x.to(edges[WIDENED]), bottom - 22],
        label: "Weight of one type",
        value: heavy,
        text: percent(heavy),
        move: ([pixel]) => widen(1 - (x.from(pixel) * (TYPES - 1)) / WIDENED),
        step: (right, up) => widen(heavy + (right + up) / 100),
        reversed: true,
      },
      knob(),
    ),
  );
}
