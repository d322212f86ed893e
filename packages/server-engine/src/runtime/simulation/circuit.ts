import { type Chain, Parameters, RING_DIMENSIONS } from "@blindrank/ckks";
import { BlindrankError } from "@blindrank/shared-protocol";
import { type Ciphertext, Evaluator, OutOfPrimes, OutOfSlots, type Shape } from "../../evaluator/evaluator.ts";
import { Gaussians } from "../../evaluator/gaussians.ts";
import { type Program, run } from "../../evaluator/program.ts";
import { Simulator } from "../../evaluator/simulator.ts";

/** A computation on ciphertexts, written against the evaluator. */
export type Circuit = (evaluator: Evaluator, ...inputs: Ciphertext[]) => Ciphertext;

/** Two limbs hold a result of up to 2²⁹ at the scale of a prime. */
const RESULT_LIMBS = 2;

export interface Simulation {
  /** Every slot of the result, noise included. */
  readonly slots: Float64Array;
  /** Primes that the circuit consumes. */
  readonly depth: number;
  /** The smallest ring that holds the circuit at 128-bit security. */
  readonly ringDimension: number;
}

/** Traces a circuit from fresh inputs at the top of a chain. */
export function traceCircuit(
  chain: Chain,
  limbs: number,
  circuit: Circuit,
  inputs: number,
): { program: Program; input: Shape; output: Shape } {
  const evaluator = new Evaluator(chain);
  const input = { limbs, scale: evaluator.divisor(limbs) };
  const output = circuit(evaluator, ...Array.from({ length: inputs }, (_, i) => evaluator.read(`input ${i}`, input)));
  if (output.limbs < RESULT_LIMBS) throw new OutOfPrimes();
  evaluator.write("output", output);
  return { program: evaluator.program(), input, output };
}

/** Runs a circuit of your own on plain vectors, with the noise that encryption would add. The same seed, the same noise. */
export async function simulate(circuit: Circuit, inputs: readonly ArrayLike<number>[], seed = 0): Promise<Simulation> {
  for (const ringDimension of RING_DIMENSIONS.filter((n) => inputs.every(({ length }) => length <= n / 2))) {
    const chain = Parameters.standard(ringDimension);
    try {
      // The last prime is left for key switching.
      const { program, input, output } = traceCircuit(chain, chain.primes.length - 1, circuit, inputs.length);
      const simulator = new Simulator(chain, await Gaussians.from(seed));
      for (const [i, values] of inputs.entries()) simulator.encrypt(`input ${i}`, values, input.scale);
      run(program, simulator);
      return { slots: simulator.decrypt("output", output), depth: input.limbs - output.limbs, ringDimension };
    } catch (error) {
      if (!(error instanceof OutOfPrimes || error instanceof OutOfSlots)) throw error;
    }
  }
  throw new BlindrankError(
    "TOO_LARGE",
    "No ring holds this circuit at 128-bit security. Use lower degrees or shorter vectors.",
  );
}
