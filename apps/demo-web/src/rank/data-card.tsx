import { MAX_FILE_BYTES, openFile, type TableFile } from "@blindrank/tables";
import { type ReactNode, useEffect, useMemo, useState } from "react";
import { Card, Choice, Select } from "../parts/controls.tsx";
import { Busy, Failure, Notice } from "../parts/notice.tsx";
import { counted, size } from "../parts/wording.ts";
import { settle, useLoad } from "../state/task.ts";
import { type Data, showValue } from "./questions.ts";
import { asTable, type Choices, NO_LABELS, type Reading, read, titleOf } from "./reading.ts";
import { SAMPLES } from "./samples.ts";

const WAYS = [
  ["sample", "Sample"],
  ["paste", "Paste"],
  ["file", "File"],
] as const;
/** More than fit on the one line that is shown. */
const PREVIEWED = 24;

type SampleName = keyof typeof SAMPLES;

async function open(source: File | string): Promise<TableFile> {
  if (typeof source === "string") return openFile(new TextEncoder().encode(source));
  if (source.size > MAX_FILE_BYTES) {
    throw new Error(`The file has ${size(source.size)}, and the limit is ${size(MAX_FILE_BYTES)}. Use fewer columns.`);
  }
  return openFile(new Uint8Array(await source.arrayBuffer()));
}

interface ColumnsProps {
  readonly sheets: readonly string[];
  readonly reading: Reading;
  onChange(choices: Choices): void;
}

function Columns({ sheets, reading: { columns, choices, fault }, onChange }: ColumnsProps): ReactNode {
  const options = columns.map((info) => [info.column, titleOf(info)] as const);
  const { sheet, decimal, header } = choices;
  return (
    <>
      <div className="fields">
        {sheets.length > 1 && (
          <Select
            label="Sheet"
            value={sheet ?? ""}
            options={sheets.map((name) => [name, name])}
            onChange={(sheet) => onChange({ sheet })}
          />
        )}
        {columns.length > 1 && (
          <>
            <Select
              label="Column"
              value={choices.column ?? ""}
              options={options}
              onChange={(column) => onChange({ ...choices, column })}
            />
            <Select
              label="Row labels"
              value={choices.labels ?? NO_LABELS}
              options={[[NO_LABELS, "None"], ...options]}
              onChange={(labels) => onChange({ ...choices, labels })}
            />
          </>
        )}
      </div>
      <details open={Boolean(fault) || decimal !== undefined || header !== undefined}>
        <summary>How to read it</summary>
        <div className="fields">
          <Select
            label="First row"
            value={header === undefined ? "" : header ? "names" : "data"}
            options={["", "names", "data"].map((row) => [row, row || "automatic"])}
            onChange={(row) => onChange({ sheet, decimal, header: row ? row === "names" : undefined })}
          />
          <Select
            label="Decimal mark"
            value={decimal ?? ""}
            options={(["", "point", "comma"] as const).map((mark) => [mark, mark || "automatic"])}
            onChange={(mark) => onChange({ sheet, header, decimal: mark || undefined })}
          />
        </div>
      </details>
    </>
  );
}

function Preview({ data }: { data: Data }): ReactNode {
  const values = data.cells.filter((cell) => cell !== null);
  const empty = data.cells.length - values.length;
  return (
    <p className="preview" role="status">
      <b>
        {counted(values.length, "value")}
        {empty > 0 && `, ${empty} empty`}
      </b>{" "}
      {values
        .slice(0, PREVIEWED)
        .map((value) => showValue(value, data))
        .join("\u2002")}
    </p>
  );
}

export function DataCard({ shown, onData }: { shown: boolean; onData(data: Data | undefined): void }): ReactNode {
  const [way, setWay] = useState<(typeof WAYS)[number][0]>("sample");
  const [sample, setSample] = useState<SampleName>("scores");
  const [pasted, setPasted] = useState("");
  const [upload, setUpload] = useState<File>();
  const [dragging, setDragging] = useState(false);
  const [choices, setChoices] = useState<Choices>({});

  const source = { sample: SAMPLES[sample].csv, paste: asTable(pasted), file: upload }[way];
  const opening = useLoad(
    source
      ? async (signal) => {
          if (way === "paste") await settle(signal);
          setChoices({});
          return open(source);
        }
      : undefined,
    [source],
  );
  const file = opening.value;
  const reading = useMemo(() => file && read(file, choices), [file, choices]);
  useEffect(() => onData(reading?.data), [reading, onData]);

  // A file may be dropped anywhere. A near miss would otherwise make the browser leave the page for it.
  useEffect(() => {
    if (!shown) return;
    const listener = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      setDragging(event.type === "dragover");
      if (event.type !== "dragleave") setWay("file");
      if (event.type === "drop") setUpload(event.dataTransfer.files[0]);
    };
    const controller = new AbortController();
    for (const type of ["dragover", "dragleave", "drop"] as const) addEventListener(type, listener, controller);
    return () => controller.abort();
  }, [shown]);

  return (
    <Card step={1} title="Your data">
      <Choice label="Source" value={way} options={WAYS} onChange={setWay} />
      {way === "sample" && (
        <Select
          label="Made-up sample"
          value={sample}
          options={Object.entries(SAMPLES).map(([name, { title }]) => [name as SampleName, title])}
          onChange={setSample}
        />
      )}
      {way === "paste" && (
        <textarea
          aria-label="Numbers"
          placeholder={"50 10 20 20 40\nor cells from a spreadsheet"}
          rows={5}
          spellCheck={false}
          value={pasted}
          onChange={(event) => setPasted(event.target.value)}
        />
      )}
      {way === "file" && (
        <label className="drop" data-dragging={dragging}>
          <input
            type="file"
            onChange={({ target }) => {
              setUpload(target.files?.[0] ?? upload);
              // So that the same file, once corrected, can be chosen again.
              target.value = "";
            }}
          />
          <strong>{upload?.name ?? "Drop a file, or choose one"}</strong>
          <small>CSV, Excel or JSON. It is read in this browser.</small>
        </label>
      )}
      {opening.busy && <Busy>Reading…</Busy>}
      <Failure of={opening.state} />
      {reading?.fault && <Notice tone="error">{reading.fault}</Notice>}
      {reading?.data && <Preview data={reading.data} />}
      {file && reading && <Columns sheets={file.sheets} reading={reading} onChange={setChoices} />}
    </Card>
  );
}
