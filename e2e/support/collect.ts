export async function collect(blobs) {
  const all = [];
  for await (const blob of blobs) all.push(blob);
  return all;
}
