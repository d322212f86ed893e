/** Threads that run the same program in step, and share out each loop. */
export interface Team {
  readonly size: number;
  /** This thread's place in the team. */
  readonly member: number;
  /** Calls `work` once for each index, on some member, and returns when all are done. */
  forEach(count: number, work: (index: number) => void): void;
  /** Runs `work` while no thread of any team runs its own `exclusively`. */
  exclusively(work: () => void): void;
}

export const ALONE: Team = {
  size: 1,
  member: 0,
  forEach(count, work) {
    for (let index = 0; index < count; index++) work(index);
  },
  exclusively: (work) => work(),
};
