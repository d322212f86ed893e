// A TCP relay on loopback that behaves like a slower line. All its connections share the line, as on a real one.
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";

export interface SlowLink {
  readonly url: string;
  close(): void;
}

/** One direction: a chunk waits for those before it, takes its own time on the line, and then travels. */
function lineOf(megabitsPerSecond: number, delayMs: number): (from: Socket, to: Socket) => void {
  let freeAt = 0;
  return (from, to) => {
    let delivered: Promise<unknown> = Promise.resolve();
    const later = (bytes: number, deliver: () => void): void => {
      freeAt = Math.max(freeAt, performance.now()) + (8 * bytes) / megabitsPerSecond / 1000;
      const due = freeAt + delayMs;
      delivered = delivered.then(async () => {
        while (performance.now() < due) await new Promise((resolve) => setTimeout(resolve, due - performance.now()));
        deliver();
      });
    };
    from.on("data", (chunk: Buffer) => later(chunk.length, () => to.write(chunk)));
    from.on("close", () => later(0, () => to.end()));
    from.on("error", () => to.destroy());
  };
}

/** `url` is a server on this machine. The speed holds for each direction. */
export async function startSlowLink(url: string, megabitsPerSecond: number, roundTripMs: number): Promise<SlowLink> {
  const [up, down] = [lineOf(megabitsPerSecond, roundTripMs / 2), lineOf(megabitsPerSecond, roundTripMs / 2)];
  const relay = createServer({ noDelay: true }, (client) => {
    const server = connect({ host: "127.0.0.1", port: Number(new URL(url).port), noDelay: true });
    up(client, server);
    down(server, client);
  });
  await once(relay.listen(0, "127.0.0.1"), "listening");
  return { url: `http://127.0.0.1:${(relay.address() as AddressInfo).port}`, close: () => void relay.close() };
}
