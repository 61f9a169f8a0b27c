// The four steps of Algorithm 2, drawn in the square of types and states.

import { h } from "./dom.js";
import { challenge, choice, stepper } from "./lesson.js";
import {
  box,
  chart,
  counted,
  decimal,
  line,
  meter,
  neighbours,
  scale,
  sum,
  thousandths,
  words,
} from "./parts.js";
import { area, binRuler } from "./quantiles.js";
import { acting, MARKET, played, roundedPlan, SQUARE } from "./rounding_plan.js";

/** @typedef {import("./rounding.js").RoundingState} StepsState */
/** @typedef {ReturnType<typeof outcome>} Outcome */

/** @param {StepsState} state */
function outcome({ setting, epsilon, queries, price }) {
  const world = setting === "square" ? SQUARE : MARKET;
  const edges = world.edges(epsilon);
  const plan = roundedPlan(world, epsilon, queries, setting === "prices" ? price : 0);
  const promised = plan.cells.flatMap((cell) => acting(edges, cell));
  const real = plan.cells.flatMap((cell) => acting(edges, played(world, edges, cell)));
  const sales = sum(real.map(([left, right, bottom, top]) => (right - left) * (top - bottom)));
  return { world, edges, plan, promised, real, earned: sales - plan.paid };
}

/** @type {import("./rounding.js").RoundingView} */
export function stepsView(state, set, { column }) {
  const { setting, epsilon, queries, price, prices, optima, step } = state;
  const found = outcome(state);
  const priced = setting === "prices";
  const optimum = optima[priced ? prices.indexOf(price) : queries];
  const loss = optimum - found.earned;
  /** @param {number[]} values @returns {[number, string][]} */
  const named = (values) => values.map((value) => [value, String(value)]);

  return [
    h(
      "div.lede",
      {},
      h("b", {}, "Drag the size of the bins"),
      ", and step through the algorithm. Each point is a buyer meeting a product, so areas are ",
      "probabilities. The curve is his standard.",
    ),
    h("div.panel", {}, squareChart(found, epsilon, step, set, column)),
    h(
      "div.stack",
      {},
      stepper(step, 4, (to) => set({ step: to }), [stepStory(state, found, loss)]),
      priced
        ? choice("Price", named(prices), price, (to) => set({ price: to }))
        : choice("Queries", named([...optima.keys()]), queries, (to) => set({ queries: to })),
      h(
        "div",
        {},
        meter("Optimum", optimum, "baseline", thousandths),
        step >= 3 && meter("Promised", found.plan.value, "value", thousandths),
        step >= 4 && meter("Earned", found.earned, "acts", thousandths),
      ),
    ),
    stepsChallenge(state, found, loss),
  ];
}

/**
 * @param {StepsState} state @param {Outcome} found @param {number} loss
 */
function stepsChallenge({ setting, step }, { edges, plan, earned }, loss) {
  const finished = step === 4;
  if (setting === "prices") {
    return challenge(
      "Find bins and a price at which the plan asks nothing.",
      finished &&
        plan.cuts.length === 0 &&
        "The real game's best plan still asks. Coarse bins hide what a query is worth.",
    );
  }
  if (setting === "square") {
    return challenge(
      "Saying nothing earns 0.5. Find bins so coarse that a plan with queries earns no more.",
      finished &&
        plan.cuts.length > 0 &&
        earned < 0.5 + 1e-9 &&
        "Its queries pay in the rounded game, and add nothing in the real one.",
    );
  }
  return challenge(
    "Finish a plan that asks at least one query, and earns within 0.06 of the optimum.",
    finished &&
      plan.cuts.length > 0 &&
      loss <= 0.06 &&
      `You needed only ${edges.length - 1} bins each way, in place of 100.`,
  );
}

/** @param {StepsState} state @param {Outcome} found @param {number} loss */
function stepStory({ setting, step, epsilon }, { edges, plan, earned }, loss) {
  const bins = edges.length - 1;
  // The top state's quantile is 1, so it starts a bin only if 1 is a multiple of ε.
  const alone = setting !== "square" && edges[bins - 1] === 0.99;
  const sliver = alone ? " (the top one has a bin of its own)" : "";
  const cuts = counted(plan.cuts.length, "cut", "cuts");
  const planner = setting === "prices" ? "Algorithm 3" : "Algorithm 1";
  const asking = plan.cuts.length ? "A cut's number is the round in which it may be asked. " : "";
  const surplus =
    earned > plan.value + 1e-6
      ? "The promise is kept, and keener buyers add the blue area."
      : "The promise is kept exactly.";
  return [
    "This is the real game. Buying pays above the curve, and the faint lines mark the bins.",
    `Move each state down to the lowest in its bin, which leaves ${bins} states${sliver}. ` +
      "Some products that were worth buying no longer look it.",
    `Move each type down to the lowest in his bin. The rounded game is ${bins} by ${bins}, and ` +
      "nowhere is it kinder to the sender than the real one.",
    `${planner} solves the rounded game, with ${cuts}. The green area is where its buyers buy. ` +
      "Persuasion can take it below the curve.",
    `${asking}Now play the policies for real. ${surplus} ` +
      `The plan falls short of the optimum by ${thousandths(loss)}, ` +
      `or ${decimal(loss / epsilon, 1)}ε.`,
  ][step];
}

/**
 * @param {Outcome} found @param {number} epsilon @param {number} step
 * @param {(changes: {epsilon: number}) => void} set @param {number} width
 */
function squareChart({ world, edges, plan, promised, real }, epsilon, step, set, width) {
  const top = 24;
  const bottom = top + width - 30;
  const [x, y] = [scale(20, width - 10), scale(bottom, top)];
  const fine = Array.from({ length: 201 }, (_, k) => k / 200);

  /** Where buying pays, once the first `step` roundings are done. */
  const pays = neighbours(step < 2 ? fine : edges).map(([left, right]) => {
    const standard = world.standard(step < 2 ? (left + right) / 2 : world.lowest(left));
    const rounded = edges.find((edge) => world.lowest(edge) >= standard - 1e-9) ?? 1;
    return [left, right, step ? rounded : standard, 1];
  });
  const lines = edges.flatMap((edge) => [
    line(step >= 1 ? "edge" : "grid", [x.to(0), y.to(edge)], [x.to(1), y.to(edge)]),
    line(step >= 2 ? "edge" : "grid", [x.to(edge), top], [x.to(edge), bottom]),
  ]);
  const cuts = plan.cuts.flatMap(({ at, turn }) => [
    line("cut", [x.to(at), top - 6], [x.to(at), bottom]),
    step === 4 && words("strong", x.to(at), top - 11, String(turn)),
  ]);
  const upright = `translate(11,${y.to(0.5)}) rotate(-90)`;

  return chart(
    "The square of types and states, with its bins",
    width,
    bottom + 54,
    box("band", x.to(0), top, x.to(1), bottom),
    area("acts", x, y, step === 4 ? real : []),
    area("paper", x, y, step === 4 ? promised : []),
    area(step < 3 ? "acts pale" : "value", x, y, step < 3 ? pays : promised),
    h("g", {}, lines),
    line("curve ink", ...fine.map((type) => [x.to(type), y.to(world.standard(type))])),
    h("g", {}, step >= 3 && h("g", {}, cuts)),
    words("strong haloed end", x.to(0.96), y.to(0.9), step < 3 ? "buying pays" : "he buys"),
    words("note", x.to(0.5), bottom + 16, "type, by quantile →"),
    h("g", { transform: upright }, words("note", 0, 0, "state, by quantile →")),
    binRuler(epsilon, set, x, bottom + 38),
  );
}
