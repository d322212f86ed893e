import { expect, test } from "vitest";
import { type GroupColumn, openFile, type ReadOptions, type TableFile } from "./index.ts";

// All data here is made up.
const open = (text: string): Promise<TableFile> => openFile(Buffer.from(text));
const PAY = "level,gender,pay\n1,f,10\n2,m,20";

test.each<[string, string]>([
  ["CSV", "level,gender,pay\n1, f ,10\n2,,\n1.0,m,30"],
  ["a title and blank lines", "Report\n\nlevel;gender;pay\n1;f;10\n\n2;;NA\n1.0;m;30\n;;\n"],
  ["JSON Lines", '{"level":1,"gender":" f","pay":10}\n\n{"level":2}\n{"pay":30,"gender":"m","level":1.0}'],
  ["JSON columns", '{"level":[1,2,1.0],"gender":["f",null,"m"],"pay":[10,null,30]}'],
])("groups stay beside their values in %s, and are the same without them", async (_, text) => {
  const file = await open(text);
  const by = ["Gender", "1"];
  const groups: GroupColumn[] = [
    { name: "gender", cells: ["f", "", "m"] },
    { name: "level", cells: ["1", "2", "1.0"] },
  ];
  expect(file.numbers({ by })).toEqual({ name: "pay", cells: [10, null, 30], groups });
  expect(file.groups({ by })).toEqual(groups);
});

test.each<[string, string, string, string, string[]]>([
  ["numbers and dates as they are written", "g,x\n007,1\n2024-01-02,2", "g", "g", ["007", "2024-01-02"]],
  ["NA, which may be North America", "g,x\nNA,1\nEU,2", "g", "g", ["NA", "EU"]],
  ["both spellings of an accent", "g,x\ne\u0301,1\n\u00e9,2", "g", "g", ["é", "é"]],
  ["a column that is all empty", "g,x\n,1\n,2", "g", "g", ["", ""]],
  ["a column with no name", "a,1\nb,2", "1", "column 1", ["a", "b"]],
  ["two columns that look like one number", "1,5\n2,6", "2", "column 2", ["5", "6"]],
  ["a header of years", "land,2024\nDE,1\nFR,2", "land", "land", ["DE", "FR"]],
  ["a key that the first record lacks", '[{"x":1},{"x":2,"g":"a"}]', "g", "g", ["", "a"]],
  ["pandas' columns with named rows", '{"g":{"a":"u","b":"v"},"x":{"a":1,"b":2}}', "g", "g", ["u", "v"]],
  ["a company called Total", "g,x\na,1\nb,2\nTotal,9", "g", "g", ["a", "b", "Total"]],
])("reads groups from %s", async (_, text, wanted, name, cells) => {
  const file = await open(text);
  expect(file.numbers({ by: [wanted] }).groups).toEqual([{ name, cells }]);
  expect(file.groups({ by: [wanted] })).toEqual([{ name, cells }]);
});

test("a group's name shows which row is the header", async () => {
  const file = await open("Staff,May\n,\nteam,site\nteam,north\nops,south");
  expect(file.groups({ by: ["2", "team"] }).map(({ cells }) => cells)).toEqual([
    ["north", "south"],
    ["team", "ops"],
  ]);
});

test("categories can be grouped too", async () => {
  const { cells, groups } = (await open("team,colour\na,red")).labels({ by: ["team"] });
  expect([cells, groups]).toEqual([["red"], [{ name: "team", cells: ["a"] }]]);
});

test("an empty list of groups is none", async () => {
  const file = await open(PAY);
  expect(file.numbers({ column: "pay", by: [] })).toStrictEqual({ name: "pay", cells: [10, 20] });
  expect(() => file.groups({ by: [] })).toThrow(/No column.*--by/);
});

test.each<[string, string, string[], RegExp]>([
  ["an unknown column", PAY, ["age"], /no column "age".*2 "gender".*Pass --by/],
  ["a column given twice", PAY, ["gender", "2"], /Column 2 "gender" is given to --by twice/],
  ["a repeated name", "g,g,x\na,b,1", ["g"], /fits several columns.*Pass --by/],
  ["a row that could be shifted", "x,g\n1,a\n2,b,c\n3,d", ["g"], /Line 3 has 3 cells/],
  ["a row of totals", "g,x\na,1\nb,2\nTotal,3", ["g"], /Line 4.*sums up/],
  ["totals with a decimal comma", "n;g;x\na;u;1,5\nb;v;2\nTotal;;3,5", ["g"], /Line 4.*sums up/],
])("refuses %s, with values or without", async (_, text, by, message) => {
  const file = await open(text);
  expect(() => file.numbers({ by })).toThrow(message);
  expect(() => file.groups({ by })).toThrow(message);
});

test.each<[string, ReadOptions, RegExp]>([
  ["the values as a group", { column: "pay", by: ["3"] }, /Column 3 "pay" holds the values.*out of --by/],
  ["every column as a group", { by: ["1", "2", "3"] }, /none is left for the values.*out of --by/],
  ["several columns that could hold the values", { by: ["gender"] }, /other columns are 1 "level", 3 "pay"/],
])("refuses %s", async (_, options, message) => {
  const file = await open(PAY);
  expect(() => file.numbers(options)).toThrow(message);
});
