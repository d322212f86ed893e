export async function collect(blobs: AsyncIterable<Uint8Array>): Promise<Uint8Array[]> {
  const all: Uint8Array[] = [];
  for await (const blob of blobs) all.push(blob);
  return all;
}
