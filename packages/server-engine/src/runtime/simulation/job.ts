import type { PackedField } from "@blindrank/shared-protocol";
import { Gaussians } from "../../evaluator/gaussians.ts";
import { run } from "../../evaluator/program.ts";
import { Simulator } from "../../evaluator/simulator.ts";
import type { Design } from "../../planner/design.ts";
import { type Setting, traceTask } from "../../planner/tasks.ts";
import { execute, scheduleOf } from "../job/schedule.ts";

/** Runs a whole job in the simulator, from the slots of its inputs to those of its results. For tests and benchmarks. */
export async function simulateJob(
  design: Design,
  inputs: readonly Float64Array[],
  seed: number,
): Promise<{ results: Float64Array[]; answers: PackedField[][] }> {
  const { shapes, request } = design;
  const simulator = new Simulator(design.chain, await Gaussians.from(seed));
  let current: Setting = design;
  return execute(scheduleOf(design), {
    async begin(setting) {
      current = setting;
    },
    load: async (name, index) => simulator.encrypt(name, inputs[index], shapes.input.scale, request.encryption),
    async run([task]) {
      run(traceTask(current, task).program(), simulator);
      return 1;
    },
    unload: async (name) => simulator.decrypt(name, shapes.result),
    forget: async (unwanted) => simulator.forget(unwanted),
  });
}
