// msgpackr runs its extensions whatever its options say. They compile code and regular expressions, and one makes it
// read the same bytes over and over, so a header is searched for them before it is parsed.

/** The bytes that follow each marker of a fixed size: nil and booleans, numbers, and the counts of lists and maps. */
const PAYLOAD_BYTES = new Map([
  ...[0xc0, 0xc2, 0xc3].map((marker) => [marker, 0] as const),
  ...[4, 8, 1, 2, 4, 8, 1, 2, 4, 8].map((bytes, i) => [0xca + i, bytes] as const),
  ...[2, 4, 2, 4].map((bytes, i) => [0xdc + i, bytes] as const),
]);
const [STR_8, STR_32] = [0xd9, 0xdb];

/** Whether the bytes hold only nil, booleans, numbers, text, lists and maps. Whether they are whole is not checked. */
export function isPlainMsgpack(bytes: Uint8Array): boolean {
  for (let at = 0; at < bytes.length; ) {
    const marker = bytes[at++];
    if (marker < 0xa0 || marker >= 0xe0) continue;
    if (marker < 0xc0) {
      at += marker - 0xa0;
    } else if (marker >= STR_8 && marker <= STR_32) {
      const length = bytes.subarray(at, at + 2 ** (marker - STR_8));
      at += length.length + length.reduce((sum, byte) => 256 * sum + byte, 0);
    } else {
      const payload = PAYLOAD_BYTES.get(marker);
      if (payload === undefined) return false;
      at += payload;
    }
  }
  return true;
}
