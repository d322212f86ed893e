// Making things a few ahead of their use.

export type Maker<Item> = () => Promise<Item>;

/** For work that is awaited later, or never if something fails first. Its own failure is not reported meanwhile. */
export function patient<Item>(work: Promise<Item>): Promise<Item> {
  work.catch(() => {});
  return work;
}

/** Yields in order. While the consumer has one item, the next `ahead` are in the making, and no others. */
export async function* inOrder<Item>(makers: readonly Maker<Item>[], ahead: number): AsyncGenerator<Item> {
  const started: Promise<Item>[] = [];
  const start = (make: Maker<Item> | undefined): void => {
    if (make) started.push(patient(make()));
  };
  makers.slice(0, ahead).forEach(start);
  for (let next = ahead; started.length > 0; next++) {
    const item = await (started.shift() as Promise<Item>);
    start(makers[next]);
    yield item;
  }
}

/** Runs while any of its tasks does, so that overlapping ones count once and the pauses between them not at all. */
export class Stopwatch {
  seconds = 0;
  #running = 0;
  #since = 0;

  async time<Item>(make: Maker<Item>): Promise<Item> {
    if (this.#running++ === 0) this.#since = performance.now();
    try {
      return await make();
    } finally {
      if (--this.#running === 0) this.seconds += (performance.now() - this.#since) / 1000;
    }
  }
}
