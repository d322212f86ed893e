// The organiser's commands on a form.
import { BlindrankError, type FormOptions, type FormReport, type Organiser, readCard } from "@blindrank/client-sdk";
import { trusteesOf } from "@blindrank/shared-protocol/publication";
import { type ConnectionFlags, connectTo, watched } from "../connection.ts";
import { interruptible } from "../interrupt.ts";
import { type KeyFlags, openKeyFile, openOrCreateKeyFile } from "../key-file.ts";
import { warnIfLong } from "../long-job.ts";
import { counted, jsonOf, note, plain, print } from "../output.ts";
import { deliver, type ResultFlags } from "../results.ts";
import { readCards, refuseSeal } from "../trustees/cards.ts";
import { revealWatcher } from "../trustees/watcher.ts";
import { UsageError } from "../usage.ts";
import { readForm } from "./form-file.ts";
import { reportAsCsv, reportAsJson, reportAsTables } from "./publication.ts";
import { atSite, type SiteFlag } from "./site-flag.ts";
import { linesOfStatements } from "./statements.ts";

export interface ReportFlags extends ResultFlags {
  table?: boolean;
}

export interface CreateFlags extends ConnectionFlags, KeyFlags, SiteFlag {
  trustees?: string;
  threshold?: number;
}

async function trusteeOptions(flags: CreateFlags): Promise<FormOptions> {
  const { trustees, threshold } = flags;
  if (trustees === undefined && threshold === undefined) return {};
  if (trustees === undefined || threshold === undefined)
    throw new UsageError(
      "--trustees and --threshold go together, as in --trustees a.card,b.card,c.card --threshold 2.",
    );
  refuseSeal(flags);
  return { trustees: await readCards(trustees), threshold };
}

export async function createForm(path: string, flags: CreateFlags): Promise<void> {
  // First, so that a bad form or a file that is no card leaves no key file behind.
  const form = await readForm(path);
  const options = await trusteeOptions(flags);
  const created = await (await connectTo(flags, await openOrCreateKeyFile(flags))).forms.create(form, options);
  const link = atSite(created.link, flags);
  print(flags.json ? jsonOf({ ...created, link }) : link);
  if (options.trustees) {
    const trustees = await Promise.all(options.trustees.map(readCard));
    note(linesOfStatements(trusteesOf({ trustees, threshold: options.threshold })));
    note("Compare each fingerprint with its trustee, and send them the link.");
  }
  for (const warning of created.warnings) note(`Warning: ${plain(warning)}`);
  note(
    form.invitations === "shared"
      ? "Send this link to the contributors."
      : "This link takes no entries. Make one for each contributor with: blindrank collection invite LINK --count N --key KEY",
  );
}

/** Without an id, of every form that the key file made and the token owns. */
export async function printLinks(id: string | undefined, flags: ConnectionFlags & KeyFlags & SiteFlag): Promise<void> {
  const { forms } = await connectTo(flags, await openKeyFile(flags));
  if (id !== undefined) {
    const link = atSite(await forms.link(id), flags);
    print(flags.json ? jsonOf({ id, link }) : link);
    return;
  }
  const own = (await forms.list()).flatMap(({ id, link, form: { title } }) =>
    link ? { id, link: atSite(link, flags), title } : [],
  );
  if (own.length === 0)
    throw new UsageError("This key file made none of this token's forms. Check --key, --server and the token.");
  print(flags.json ? jsonOf(own) : own.map(({ link, title = "" }) => `${link}\t${plain(title)}`).join("\n"));
}

export async function invite(organiser: Organiser, flags: SiteFlag & { count: number; json?: boolean }): Promise<void> {
  const { count, json } = flags;
  const links = (await organiser.invite(count)).map((link) => atSite(link, flags));
  print(json ? jsonOf(links) : links.join("\n"));
  note(`Made ${counted(count, "link")} for one entry each. Keep this list: it cannot be printed again.`);
  if (organiser.form.invitations === "shared")
    note('The shared link takes entries too, since the form does not say "invitations": "single-use".');
}

function awaitTrustees(organiser: Organiser): Promise<FormReport> {
  const watcher = revealWatcher();
  return interruptible((signal) =>
    organiser.report({ signal, onStatus: watcher.tell, onPlan: (plan) => warnIfLong(note, plan) }),
  )
    .finally(watcher.stop)
    .catch((error) => {
      if (!(error instanceof BlindrankError && error.code === "CANCELLED")) throw error;
      const message = "Stopped waiting. That does not stop the trustees: run this again to get the report.";
      throw new BlindrankError(error.code, message, { cause: error });
    });
}

export async function printReport(organiser: Organiser, flags: ReportFlags): Promise<void> {
  const report = await (organiser.threshold
    ? awaitTrustees(organiser)
    : watched((options) => organiser.report(options)));
  const asTables = flags.table || (flags.output === undefined && process.stdout.isTTY);
  await deliver(flags, report, () => (flags.json ? reportAsJson : asTables ? reportAsTables : reportAsCsv)(report));
}
