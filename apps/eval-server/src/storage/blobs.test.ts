import { expect, onTestFinished, test } from "vitest";
import { openStorage } from "./storage.ts";

async function stored() {
  const storage = openStorage(undefined, 1e6);
  onTestFinished(() => storage.close());
  const store = (owner: string) => storage.uploads.store({ space: owner, owner }, Uint8Array.of(1, 2, 3));
  return { blobs: storage.blobs, ann: await store("ann"), ben: await store("ben") };
}

test("bytes that two owners sent stay when one of them lets go", async () => {
  const { blobs, ann, ben } = await stored();
  blobs.drop([ann]);
  expect([...(await blobs.read(ben.hash))]).toEqual([1, 2, 3]);
});

test("a blob that goes while it is read is not found, rather than damaged", async () => {
  const { blobs, ann, ben } = await stored();
  const reading = blobs.read(ann.hash);
  blobs.drop([ann, ben]);
  await expect(reading).rejects.toMatchObject({ code: "NOT_FOUND" });
});
