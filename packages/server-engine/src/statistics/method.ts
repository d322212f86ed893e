import type { Evaluator } from "../evaluator/evaluator.ts";
import type { Field } from "./answers.ts";
import type { Context } from "./context.ts";
import type { Frame } from "./frame.ts";
import type { Wish } from "./wishes.ts";

/** A way from the inputs to the masked results: stages of tasks, which can run in any order on any thread or machine. */
export interface Method<Blueprint extends Frame, Task extends { readonly kind: string }> {
  stages(blueprint: Blueprint): Task[][];
  /** Tasks of a stage that agree in this have the same steps, and differ only in their names and weights. */
  signature(blueprint: Blueprint, task: Task): string;
  trace(context: Context<Blueprint>, task: Task): void;
  /** The scale that the client encrypts at. */
  inputScale(evaluator: Evaluator, blueprint: Blueprint, limbs: number): number;
  /** The most ciphertexts that are held between tasks, besides the inputs. */
  heldValues(blueprint: Blueprint): number;
  field(blueprint: Blueprint, wish: Wish): Field;
}

export function times<Item>(count: number, make: (index: number) => Item | Item[]): Item[] {
  return Array.from({ length: count }, (_, index) => make(index)).flat() as Item[];
}
