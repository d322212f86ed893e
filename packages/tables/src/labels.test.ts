import fc from "fast-check";
import { expect, test } from "vitest";
import { type Column, type ReadOptions, readLabels } from "./index.ts";

// All data here is made up.
const read = (text: string, options?: ReadOptions): Column<string> => readLabels(Buffer.from(text), options);

test.each<[string, string, string | undefined, (string | null)[], ReadOptions?]>([
  ["a header", "colour\nred\n\nN/A\n blue \n", "colour", ["red", null, null, "blue"]],
  ["a first value that recurs", "red\nblue\nred", undefined, ["red", "blue", "red"]],
  ["no header, as stated", "red\nblue", undefined, ["red", "blue"], { header: false }],
  ["numbers as they are written", "01\n1.0", undefined, ["01", "1.0"]],
  ["values that begin with #", "#f00\n#00f\n#f00", undefined, ["#f00", "#00f", "#f00"]],
  ["an occasional comma", "size\nsmall\nbig, tall\nsmall\ntiny", "size", ["small", "big, tall", "small", "tiny"]],
  ["both spellings of an accent", "x\ne\u0301\n\u00e9", "x", ["é", "é"]],
  ["a named column below a title", "Survey\n\nid;Colour\n1;red", "Colour", ["red"], { column: "colour" }],
])("reads %s", (_, text, name, cells, options) => {
  expect(read(text, options)).toEqual({ name, cells });
});

test.each<[string, string, RegExp, ReadOptions?]>([
  ["several columns", "id,colour\n1,red", /1 "id", 2 "colour".*--column/],
  ["a label that a delimiter splits", "size,id\nbig, tall,1\nsmall,2", /Line 2 has 3 cells/, { column: "size" }],
  ["a value given as a name", "size,colour\nbig,red\ntiny,blue", /no column "red"/, { column: "red" }],
])("refuses %s", (_, text, message, options) => {
  expect(() => read(text, options)).toThrow(message);
});

test("quoted labels come back whatever they contain", () => {
  const label = fc.string({ unit: fc.constantFrom(...'ab,;|\t\n" #') }).map((text) => `<${text}>`);
  fc.assert(
    fc.property(fc.array(label, { minLength: 1 }), fc.constantFrom(",", ";", "\t", "|"), (labels, delimiter) => {
      const rows = labels.map((text, index) => `${index}${delimiter}"${text.replaceAll('"', '""')}"`);
      expect(read([`id${delimiter}x`, ...rows].join("\n"), { column: "x" }).cells).toEqual(labels);
    }),
  );
});
