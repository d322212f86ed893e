import type { PackedField } from "@blindrank/shared-protocol";
import { Gaussians } from "../../evaluator/gaussians.ts";
import { run } from "../../evaluator/program.ts";
import { Simulator } from "../../evaluator/simulator.ts";
import type { Design } from "../../planner/design.ts";
import { programOf, type Setting } from "../../planner/tasks.ts";
import { type Backend, execute, type Refresher } from "../job/execute.ts";
import { scheduleOf, withMaskedBits } from "../job/schedule.ts";

/** Runs a whole job in the simulator, from the slots of its inputs to those of its results. For tests and benchmarks. */
export async function simulateJob(
  design: Design,
  inputs: readonly Float64Array[],
  seed: number,
  masked?: Uint8Array,
): Promise<{ results: Float64Array[]; answers: PackedField[][] }> {
  const { shapes, request } = design;
  const { report } = request;
  const simulator = new Simulator(design.chain, await Gaussians.from(seed), report !== undefined, report?.parties);
  let current: Setting = design;
  const backend: Backend<Float64Array> = {
    async begin(setting) {
      current = setting;
    },
    async load(some) {
      for (const { name, index } of some)
        simulator.encrypt(name, inputs[index], shapes.input.scale, request.encryption);
    },
    put: async (name, slots) => simulator.encrypt(name, slots, 1),
    async run([task]) {
      run(programOf(current, task), simulator);
      return 1;
    },
    unload: async (name) => simulator.decrypt(name, shapes.result),
    forget: async (unwanted) => simulator.forget(unwanted),
  };
  // The simulator refreshes on its own, and only needs the names to exist.
  const refresh: Refresher = async (exchanges) => {
    for (const name of exchanges.flatMap(({ share, mask }) => [share, mask]))
      await backend.put(name, new Float64Array());
  };
  return execute(withMaskedBits(scheduleOf(design), masked), backend, { refresh });
}
