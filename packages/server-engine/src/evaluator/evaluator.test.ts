import { nttPrimes } from "@blindrank/ckks";
import { beforeEach, expect, test } from "vitest";
import { Evaluator, OutOfPrimes } from "./evaluator.ts";

const SLOTS = 32;
const SCALE = 2 ** 30;
const INSECURE_CHAIN = { ringDimension: 2 * SLOTS, primes: nttPrimes(2 * SLOTS, 4) };

let evaluator = new Evaluator(INSECURE_CHAIN);
beforeEach(() => {
  evaluator = new Evaluator(INSECURE_CHAIN);
});
const fresh = (limbs, scale = SCALE) => evaluator.read("x", { limbs, scale });

test.each([
  ["a product on the last limb", () => evaluator.multiply(fresh(4), fresh(1))],
  ["a mask on the last limb", () => evaluator.multiplyPlain(fresh(1), () => 1)],
  ["a rescale by every limb", () => evaluator.rescale(fresh(3), 3)],
  ["lowering to more limbs than there are", () => evaluator.lower(fresh(2), 3)],
  ["a divisor of more primes than there are", () => evaluator.divisor(1, 2)],
])("%s is out of primes", (_, operation) => {
  expect(operation).toThrow(OutOfPrimes);
});

test("terms whose scales no whole multiplier can match are refused, and the cure works", () => {
  const [x, y] = [fresh(4), fresh(4, 1.001 * SCALE)];
  expect(() => evaluator.add(x, y)).toThrow(/Terms differ in scale.*multiplyPlain/);
  expect(evaluator.add(x, evaluator.multiplyPlain(y, 1, x.scale))).toMatchObject({ limbs: 3, scale: SCALE });
});

test("a fractional weight without a prime to spend is refused", () => {
  expect(() => evaluator.combine({ terms: [[fresh(4), 0.5]] })).toThrow("Terms differ in scale");
});

test("products are refused at any scale but their own", () => {
  const x = fresh(4);
  const products = [x, fresh(4, SCALE + 1)].map((y) => [x, y]);
  expect(() => evaluator.combine({ products })).toThrow("Products differ in scale");
  expect(() => evaluator.combine({ products: [[x, x]] }, { drop: 1, scale: SCALE })).toThrow(
    "Products differ in scale",
  );
});

test("a product is divided by the last prime of its shorter factor", () => {
  expect(evaluator.multiply(fresh(4), fresh(3))).toMatchObject({
    limbs: 2,
    scale: SCALE ** 2 / INSECURE_CHAIN.primes[2],
  });
});

test("a program leaves out full turns and whatever no write depends on", () => {
  const x = fresh(4);
  evaluator.multiply(x, x);
  evaluator.write("y", evaluator.rotate(evaluator.rotate(x, -SLOTS), 1));
  expect(evaluator.program().map(({ step }) => step.kind)).toEqual(["read", "rotate", "write"]);
});

test("the spare limbs are the fewest that any lowering threw away", () => {
  evaluator.lower(fresh(4), 3);
  evaluator.lower(fresh(4), 1);
  expect(evaluator.spareLimbs).toBe(1);
});
