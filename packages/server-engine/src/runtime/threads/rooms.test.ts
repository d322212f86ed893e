import { setImmediate as turn } from "node:timers/promises";
import { expect, test } from "vitest";
import { createRoom, readAhead } from "./rooms.ts";

const rooms = [createRoom(), createRoom()];
const read = async (item, room) => room(4).fill(item);

test("an item is read while the last is in use, and does not write over it", async () => {
  const events = [];
  const noting = (item, room) => events.push(`read ${item}`) && read(item, room);
  await readAhead([1, 2, 3], rooms, noting, async (_, bytes) => {
    await turn();
    events.push(`used ${bytes[0]}`);
  });
  expect(events).toEqual(["read 1", "read 2", "used 1", "read 3", "used 2", "used 3"]);
});

test.each(["read", "use"])("a failed %s is thrown only once the other has ended", async (failing) => {
  let ended = false;
  const slow = () => turn().then(() => (ended = true));
  const fail = () => Promise.reject(new Error("damaged"));
  const [second, use] = failing === "read" ? [fail, slow] : [slow, fail];
  const work = readAhead([1, 2], rooms, (item, room) => (item === 1 ? read(item, room) : second()), use);
  await expect(work).rejects.toThrow("damaged");
  expect(ended).toBe(true);
});
