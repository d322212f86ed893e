import { nttPrimes } from "@blindrank/ckks";
import { describe, expect, test } from "vitest";
import { Evaluator } from "../evaluator/evaluator.ts";
import { Gaussians } from "../evaluator/gaussians.ts";
import { run } from "../evaluator/program.ts";
import { Simulator } from "../evaluator/simulator.ts";
import { pattern, sumRows } from "./grid.ts";
import { foldOpponents, opponentAt, spreadStripe, tileHeight, transpose } from "./tiles.ts";

const SCALE = 2 ** 30;
const gaussians = await Gaussians.from(1);
const upTo = (count) => [...Array(count).keys()];

const GRIDS = [
  { rows: 8, columns: 8, lanes: 1 },
  { rows: 16, columns: 8, lanes: 1 },
  { rows: 4, columns: 4, lanes: 4 },
  { rows: 8, columns: 4, lanes: 2 },
];

describe.each(GRIDS)("on a grid of $rows × $columns × $lanes", (grid) => {
  const { rows, columns, lanes } = grid;
  const slots = rows * columns * lanes;
  const insecureChain = { ringDimension: 2 * slots, primes: nttPrimes(2 * slots, 5) };
  const stripes = [1, 2, 4, 8]
    .filter((period) => period <= columns)
    .flatMap((period) => upTo(period).map((index) => ({ index, period })));
  const scattered = (...place) => Math.sin(place.reduce((code, at) => 17 * code + at, 1) ** 2);

  function expectGrid(input, circuit, expected) {
    const evaluator = new Evaluator(insecureChain);
    const output = circuit(evaluator, evaluator.read("x", { limbs: 5, scale: SCALE }));
    evaluator.write("y", output);
    const simulator = new Simulator(insecureChain, gaussians);
    simulator.encrypt("x", upTo(slots).map(pattern(grid, input)), SCALE);
    run(evaluator.program(), simulator);
    const wanted = upTo(slots).map(pattern(grid, expected));
    expect([...simulator.decrypt("y", output)]).toEqual(wanted.map((value) => expect.closeTo(value, 4)));
  }

  /** As the client sends them: one value in each row, and the blocks in turn along the columns. */
  const sent = (stripe) => (row, column, lane) => scattered(column % stripe.period, row, lane);

  test("each column meets each opponent once", () => {
    for (const stripe of stripes) {
      for (const column of upTo(columns)) {
        const met = upTo(rows).map((row) => opponentAt(grid, stripe, row, column));
        expect(met.sort((a, b) => a - b)).toEqual(upTo(rows));
      }
    }
  });

  test("spreading a stripe puts each opponent where opponentAt says, and clears the other lanes", () => {
    const kept = Math.ceil(lanes / 2);
    for (const stripe of stripes) {
      expectGrid(
        sent(stripe),
        (e, x) => spreadStripe(e, grid, x, stripe, kept, SCALE ** 2),
        (row, column, lane) => (lane < kept ? scattered(stripe.index, opponentAt(grid, stripe, row, column), lane) : 0),
      );
    }
  });

  test("transposing gives each column its own contender in every row", () => {
    for (const stripe of stripes) {
      for (const half of upTo(tileHeight(grid))) {
        expectGrid(
          sent(stripe),
          (e, x) => transpose(e, grid, spreadStripe(e, grid, x, stripe, lanes, SCALE ** 2), stripe, half, SCALE ** 3),
          (_, column, lane) => scattered(stripe.index, half * columns + column, lane),
        );
      }
    }
  });

  test("folding hands minus each opponent's total to the column where it is a contender", () => {
    const total = (opponent, lane) => upTo(columns).reduce((sum, column) => sum + scattered(opponent, column, lane), 0);
    for (const stripe of stripes) {
      for (const half of upTo(tileHeight(grid))) {
        expectGrid(
          (row, column, lane) => scattered(opponentAt(grid, stripe, row, column), column, lane),
          (e, tile) => sumRows(e, grid, foldOpponents(e, grid, tile, stripe)[half]),
          (_, column, lane) => -total(half * columns + column, lane),
        );
      }
    }
  });
});
