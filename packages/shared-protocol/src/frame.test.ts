import fc from "fast-check";
import { Packr } from "msgpackr";
import { describe, expect, test } from "vitest";
import { BlindrankError } from "./errors.ts";
import { decodeFrame, encodeFrame } from "./frame.ts";

const MAX_HEADER_BYTES = 256 * 1024;
const SAMPLE = { name: "sample", count: 100, parts: [Uint8Array.of(1, 2, 3), { more: Uint8Array.of(4, 5) }] };

const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.oneof(
      fc.constant(null),
      fc.boolean(),
      fc.maxSafeInteger(),
      fc.double().map((x) => x + 0),
      fc.string({ unit: "grapheme" }),
      fc.uint8Array(),
    ),
    fc.array(tie("value"), { maxLength: 4 }),
    fc.dictionary(fc.stringMatching(/^[a-z0-9]{1,6}$/), tie("value"), { maxKeys: 4, noNullPrototype: true }),
  ),
}));

const pack = (header) => new Packr({ useRecords: false, moreTypes: true }).pack(header);

function frameOf(header, { bulk = [], version = 1 } = {}) {
  const prefix = Buffer.alloc(12, "BLRK");
  prefix.writeUInt32LE(version, 4);
  prefix.writeUInt32LE(header.length, 8);
  return Uint8Array.from([...prefix, ...header, ...bulk]);
}

function expectDamaged(bytes, fault) {
  const error = { name: "BlindrankError", code: "INVALID_MESSAGE", message: expect.stringContaining(fault) };
  expect(() => decodeFrame(bytes)).toThrow(expect.objectContaining(error));
}

describe("whole frames", () => {
  test("plain data and byte arrays come back as they were, from any offset in a buffer", () => {
    fc.assert(
      fc.property(value, fc.nat(7), (original, offset) => {
        const buffer = Uint8Array.from([...Array(offset).fill(9), ...encodeFrame(original), 9]);
        expect(decodeFrame(buffer.subarray(offset, -1))).toEqual(original);
      }),
      { numRuns: 500 },
    );
  });

  test("a frame is the magic, the version, the header's length, the header and the bulk", () => {
    const header = pack({ body: { $bytes: 2 } });
    expect(encodeFrame({ body: Uint8Array.of(7, 8) })).toEqual(frameOf(header, { bulk: [7, 8] }));
  });

  test("undefined is left out of objects, and is null elsewhere", () => {
    expect(decodeFrame(encodeFrame({ a: undefined, b: [undefined] }))).toStrictEqual({ b: [null] });
    expect(decodeFrame(encodeFrame(undefined))).toBeNull();
  });

  test("numbers and text are read in every width that another language may choose", () => {
    const whole = [0xcf, 0, 1, 0, 0, 0, 0, 0, 0xc1, 0xd3, ...Array(8).fill(0xff), 0xca, 0x3f, 0xc0, 0, 0];
    const text = [0xd9, 2, 0xc4, 0x81, 0xda, 0, 2, 0xc4, 0x81, 0xdb, 0, 0, 0, 2, 0xc4, 0x81];
    expect(decodeFrame(frameOf([0xdc, 0, 6, ...whole, ...text]))).toEqual([2 ** 48 + 0xc1, -1, 1.5, "ā", "ā", "ā"]);
  });

  test("bulk is neither capped nor copied", () => {
    const frame = encodeFrame({ body: new Uint8Array(4 * MAX_HEADER_BYTES) });
    const { body } = decodeFrame(frame);
    expect(body.length).toBe(4 * MAX_HEADER_BYTES);
    expect(body.buffer === frame.buffer).toBe(true);
  });

  test("a frame in shared memory is read", () => {
    const original = { text: "é".repeat(500), body: Uint8Array.of(1) };
    const frame = encodeFrame(original);
    const shared = new Uint8Array(new SharedArrayBuffer(frame.length));
    shared.set(frame);
    expect(decodeFrame(shared)).toEqual(original);
  });
});

describe("damaged frames", () => {
  const frame = encodeFrame(SAMPLE);

  test("a frame that is cut anywhere is refused", () => {
    for (let length = 0; length < frame.length; length++) {
      expectDamaged(frame.subarray(0, length), length < 12 ? "do not begin as one" : "cut short");
    }
  });

  test("bytes after the bulk, or after the header's value, are refused", () => {
    expectDamaged(Uint8Array.of(...frame, 0), "more bytes follow");
    expectDamaged(frameOf([...pack({ a: 1 }), 0]), "not msgpack");
  });

  test.each([0, 1, 2, 3])("a wrong byte %i of the magic is refused", (at) => {
    expectDamaged(frame.with(at, 0), "do not begin as one");
  });

  test.each([["BLRK"], [null], [[...frame]], [frame.buffer]])("input %# is refused as no Uint8Array", (input) => {
    expectDamaged(input, "not a Uint8Array");
  });

  test("a newer version asks for an upgrade", () => {
    expect(() => decodeFrame(frameOf(pack(1), { version: 2 }))).toThrow(
      expect.objectContaining({ code: "UNSUPPORTED_VERSION", message: expect.stringMatching(/version 2.*Upgrade/) }),
    );
  });

  test("a header may reach the cap, but not pass it", () => {
    // A long string has five bytes before its text.
    const textOf = (headerBytes) => "x".repeat(headerBytes - 5);
    expect(decodeFrame(encodeFrame(textOf(MAX_HEADER_BYTES)))).toHaveLength(MAX_HEADER_BYTES - 5);
    expectDamaged(frameOf(pack(textOf(MAX_HEADER_BYTES + 1))), "header is over");
  });

  test.each([
    ["a Set", new Set([1])],
    ["a RegExp", /a+/],
    ["an Error", new Error("no")],
    ["a Date", new Date(0)],
    ["a typed array", Float64Array.of(1)],
    ["msgpack's own bytes", Buffer.of(1)],
  ])("a header with %s is refused", (_, extension) => {
    expectDamaged(frameOf(pack({ list: [extension] })), "more than plain data");
  });

  test.each([-1, 0.5, "1", null, Number.NaN])("the byte length %o is refused", (length) => {
    expectDamaged(frameOf(pack({ $bytes: length }), { bulk: [0] }), "a length is not valid");
  });

  test("deep nesting is refused, even where it would overflow the stack", () => {
    const nested = (depth) => frameOf([...Array(depth).fill(0x91), 1]);
    expect(decodeFrame(nested(16)).flat(16)).toEqual([1]);
    expectDamaged(nested(18), "nests too deeply");
    expectDamaged(nested(200_000), "not a whole blindrank message");
  });

  test.each([
    ["list", 0xdd],
    ["map", 0xdf],
    ["string", 0xdb],
  ])("a %s that claims more than the header holds is refused", (_, marker) => {
    expectDamaged(frameOf([marker, 0, 1, 0, 0]), "not msgpack");
  });

  test("a key named __proto__ sets no prototype", () => {
    const decoded = decodeFrame(frameOf([0x81, ...pack("__proto__"), ...pack({ admin: true })]));
    expect(Object.getPrototypeOf(decoded)).toBe(Object.prototype);
  });

  test.each([
    ["a record definition, which would be compiled", [0xd4, 0x72, 100, ...pack(["field"]), 1]],
    ["bundled strings, which can be read over and over", [0xd6, 0x62, 0, 0, 0, 5, 1, 0xa0, 0xa0]],
    ["a number of any length", [0xd5, 0x42, 1, 2]],
    ["the marker that msgpack never uses", [0xc1]],
  ])("a header with %s is refused", (_, header) => {
    expectDamaged(frameOf(header), "more than plain data");
  });

  test("arbitrary bytes give a value or a BlindrankError, and leave the decoder sound", () => {
    const mutated = fc.tuple(fc.nat(frame.length - 1), fc.nat(255)).map(([at, byte]) => frame.with(at, byte));
    const headers = fc.uint8Array({ maxLength: 40 }).map((header) => frameOf(header));
    fc.assert(
      fc.property(fc.oneof(fc.uint8Array(), headers, mutated), (bytes) => {
        try {
          decodeFrame(bytes);
        } catch (error) {
          expect(error).toBeInstanceOf(BlindrankError);
        }
        expect(decodeFrame(frame)).toEqual(SAMPLE);
      }),
      { numRuns: 3000 },
    );
  });
});
